"""Reads and writes word alignments: a line of links such as `0-0 2-1` for each sentence pair."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from clir.errors import ClirError
from clir.formats.output import write_text
from clir.formats.reading.files import read_lines
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.places import Line
from clir.formats.reading.sources import Source

# Positions in the first and the second sentence, from 0.
Links = frozenset[tuple[int, int]]

_LINK = re.compile(r"([0-9]{1,9})([-pP?])([0-9]{1,9})")


@dataclass(frozen=True)
class GoldLinks:
    """Holds one sentence pair's links. The possible ones include the sure ones."""

    sure: Links
    possible: Links


class _Written(NamedTuple):
    """Holds a link as the file numbers it, with the lengths of its sentences."""

    line: Line
    text: str
    positions: tuple[int, int]
    lengths: tuple[int, int]
    sure: bool

    def fits(self, base: int) -> bool:
        """Tells whether the link lies inside its sentences, if their tokens are numbered from `base`."""
        return all(0 <= position - base < length for position, length in zip(self.positions, self.lengths, strict=True))


def format_links(links: Links) -> str:
    return " ".join([f"{i}-{j}" for i, j in sorted(links)])


def write_links(path: Path, alignments: Iterable[Links]) -> None:
    write_text(path, (f"{format_links(links)}\n" for links in alignments))


def read_gold(
    path: Source, lengths: Sequence[tuple[int, int]], base: int | None = None, how: ReadOptions = PLAINLY
) -> list[GoldLinks]:
    """Returns the links of each line. Line n is of the pair with `lengths[n - 1]` tokens, and the file may end early.

    `base` is the number of a sentence's first token in the file. Without it, the links must fit only one of 0 and 1.
    """
    lines = [_parse(line, lengths) for line in read_lines(path, how)]
    while lines and not lines[-1]:
        lines.pop()
    written = [link for links in lines for link in links]
    if not written:
        raise ClirError(f"{path} holds no links. Give a line such as `0-0 1-2 2p1` for each sentence pair.")
    if base is None:
        base = _detect_base(path, written)
    else:
        misfit = _first_misfit(written, base)
        if misfit:
            raise _out_of_range(misfit, f" counted from {base}", "--gold-base is right, that ")

    def from_zero(links: Iterable[_Written]) -> Links:
        return frozenset((link.positions[0] - base, link.positions[1] - base) for link in links)

    gold = []
    for links in lines:
        sure_links = [link for link in links if link.sure]
        gold.append(GoldLinks(sure=from_zero(sure_links), possible=from_zero(links)))
    return gold


def _parse(line: Line, lengths: Sequence[tuple[int, int]]) -> list[_Written]:
    links = []
    for text in line.text.split():
        match = _LINK.fullmatch(text)
        if not match:
            raise line.error(
                f"{text[:40]!r} is not a link. Write i-j for a sure link and ipj or i?j for a possible one, "
                "with spaces between links and a line for each pair."
            )
        if line.number > len(lengths):
            raise line.error(
                f"these links have no sentence pair, since the pairs to align number {len(lengths):,}. "
                "Give the text that the links belong to."
            )
        first, mark, second = match.groups()
        positions = int(first), int(second)
        links.append(_Written(line, text, positions, lengths[line.number - 1], sure=mark == "-"))
    return links


def _first_misfit(written: list[_Written], base: int) -> _Written | None:
    return next((link for link in written if not link.fits(base)), None)


def _detect_base(path: Source, written: list[_Written]) -> int:
    misfit = next((link for link in written if not (link.fits(0) or link.fits(1))), None)
    if misfit:
        raise _out_of_range(misfit, "", "")
    not_from_0 = _first_misfit(written, 0)
    not_from_1 = _first_misfit(written, 1)
    if not_from_0 and not_from_1:
        cause = f" counted from 0, as {not_from_1.text} on line {not_from_1.line.number} says they are"
        raise _out_of_range(not_from_0, cause, "no link uses 0 for NULL, that ")
    if not (not_from_0 or not_from_1):
        raise ClirError(
            f"{path} could count tokens from 0 or from 1, since no link has a 0 or reaches a sentence's length. "
            "Give --gold-base 0 or --gold-base 1."
        )
    return 1 if not_from_0 else 0


def _out_of_range(link: _Written, counted: str, further_check: str) -> ClirError:
    return link.line.error(
        f"the link {link.text} is outside a pair of {link.lengths[0]} and {link.lengths[1]} tokens{counted}. "
        f"Check that {further_check}the lines match the pairs, and that links are in the order of --langs."
    )
