"""Times the indexing of each language beside that of the same text in English."""

import gzip
from itertools import islice
from pathlib import Path
from time import process_time

from clir import build_index
from clir.analysis.analyser import shared_analyser
from eval.markdown_tables import print_table
from eval.speed.inputs import Inputs
from eval.workbench import bitext_langs, training_files

_LINES = 12_000
_LINES_IN_A_DOCUMENT = 5
_ROUNDS = 3


def report_languages(inputs: Inputs) -> None:
    rows = []
    for lang in bitext_langs(inputs.data):
        english, other, _dictionary = training_files(inputs.data, lang)
        english_times = []
        other_times = []
        for _ in range(_ROUNDS):
            english_times.append(_seconds_a_word("en", english, inputs.work))
            other_times.append(_seconds_a_word(lang, other, inputs.work))
        rows.append([lang, f"{min(other_times) / min(english_times):.1f}"])
    print_table("Processor time to index a word, over that of English", ["Language", "Ratio"], rows)


def _seconds_a_word(lang: str, text: Path, work: Path) -> float:
    with gzip.open(text, "rt", encoding="utf-8") as file:
        lines = list(islice(file, _LINES))
    documents = {}
    for first_line in range(0, len(lines), _LINES_IN_A_DOCUMENT):
        documents[first_line] = "".join(lines[first_line : first_line + _LINES_IN_A_DOCUMENT])
    shared_analyser.cache_clear()
    start = process_time()
    words = build_index(documents, lang=lang, index=work / "one-language" / lang, replace=True).words
    return (process_time() - start) / words
