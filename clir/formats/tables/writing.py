"""Writes translation tables for other tools."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from clir.formats.output import write_text


class TableEntry(NamedTuple):
    translation: str
    forward: float  # p(translation | word)
    backward: float  # p(word | translation)


Rows = Iterable[tuple[str, Sequence[TableEntry]]]


def write_tsv(path: Path, rows: Rows, lang: str, other: str) -> None:
    def lines() -> Iterator[str]:
        yield f"{lang}\t{other}\tp({other}|{lang})\tp({lang}|{other})\n"
        for word, entries in rows:
            yield "".join(
                f"{word}\t{entry.translation}\t{entry.forward:.6g}\t{entry.backward:.6g}\n" for entry in entries
            )

    write_text(path, lines())


def write_psq(path: Path, rows: Rows) -> None:
    """Writes JSON of the form `{word: {translation: p(translation | word)}}`, as Patapsco reads it."""

    def parts() -> Iterator[str]:
        yield "{"
        for number, (word, entries) in enumerate(rows):
            row = {entry.translation: float(f"{entry.forward:.6g}") for entry in entries}
            separator = "," if number else ""
            without_braces = json.dumps({word: row}, ensure_ascii=False)[1:-1]
            yield f"{separator}\n{without_braces}"
        yield "\n}\n"

    write_text(path, parts())
