"""Times the indexing of each language beside that of the same text in English."""

import gzip
from itertools import islice
from pathlib import Path
from time import process_time

from benchmark.inputs import Inputs
from clir import build_index
from clir.analysis.analyser import shared_analyser
from markdown_tables import print_table

_LINES = 12_000
_LINES_IN_A_DOCUMENT = 5
_ROUNDS = 3


def report_languages(data: Path, inputs: Inputs) -> None:
    rows = []
    for english in sorted((data / "bitext").glob("en-*.en.gz")):
        lang = english.name[3:-6]
        sides = ("en", english), (lang, english.with_name(f"en-{lang}.{lang}.gz"))
        times = [_seconds_a_word(*side, inputs.work) for side in sides * _ROUNDS]
        rows.append([lang, f"{min(times[1::2]) / min(times[::2]):.1f}"])
    print_table("Processor time to index a word, over that of English", ["Language", "Ratio"], rows)


def _seconds_a_word(lang: str, text: Path, work: Path) -> float:
    with gzip.open(text, "rt", encoding="utf-8") as file:
        lines = list(islice(file, _LINES))
    documents = {
        at: "".join(lines[at : at + _LINES_IN_A_DOCUMENT]) for at in range(0, len(lines), _LINES_IN_A_DOCUMENT)
    }
    shared_analyser.cache_clear()
    start = process_time()
    words = build_index(documents, lang=lang, index=work / "one-language" / lang, replace=True).words
    return (process_time() - start) / words
