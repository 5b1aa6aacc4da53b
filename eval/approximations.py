"""Measures the MAP that each shortcut of a search costs."""

from itertools import chain
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from clir import Engine, build_index, evaluate
from clir.documents.reader import read_documents
from clir.formats.reading.files import read_lines
from clir.runtime.threads import core_count
from markdown_tables import print_table
from tasks import Task
from workbench import LANGS, Scores, Workbench, training_files

_EXACT = {"retrieval.least_gain": 0, "translation.least_sense": 0, "translation.trigger_limit": 10**9}
# XQuAD's 240 documents never reach the limits. These treat them as the defaults treat 100,000.
_SCALED = {"translation.trigger_limit": 1, "retrieval.exact_documents": 0}
_LARGE_BITEXTS = "de", "es"
_SENTENCES_IN_A_DOCUMENT = 3


def report_approximations(bench: Workbench) -> None:
    with TemporaryDirectory() as scratch:
        engine = _among_other_documents(bench, Path(scratch))

        def figures(exact: dict[str, int]) -> list[float]:
            topics = Task("xquad", "en", "en").topics(bench.data)
            changed = engine.with_settings(exact)
            runs = {
                Task("xquad", "en", lang): changed.run(topics, lang="en", only=lang, threads=core_count())
                for lang in _LARGE_BITEXTS
            }
            scaled = " ".join(f"{key}={value}" for key, value in (_SCALED | exact).items())
            return [
                mean(evaluate(task.qrels(bench.data), run, "MAP")["MAP"] for task, run in runs.items()),
                Scores.mean(bench.xquad(lang, scaled) for lang in LANGS).all,
            ]

        none = figures(_EXACT)
        each = {f"`{key}`": figures({k: value for k, value in _EXACT.items() if k != key}) for key in _EXACT}
        rows = [
            [name, *(f"{a - b:+z.4f}" for a, b in zip(found, none, strict=True))]
            for name, found in (each | {"All three": figures({})}).items()
        ]
    header = ["Shortcut", "Among other documents", "Limits scaled down"]
    print_table("XQuAD, English topics", header, [["None: MAP", *(f"{value:.4f}" for value in none)], *rows])


def _among_other_documents(bench: Workbench, folder: Path) -> Engine:
    """XQuAD's paragraphs, hidden among documents made of the training sentences."""
    for lang in _LARGE_BITEXTS:
        paragraphs = read_documents(bench.data / "collections" / "xquad" / f"docs.{lang}.jsonl")
        lines = [line.text for line in read_lines(training_files(bench.data, lang)[1])]
        size = _SENTENCES_IN_A_DOCUMENT
        others = ((at, " ".join(lines[at : at + size])) for at in range(0, len(lines), size))
        documents = chain(((each.id, each.text) for each in paragraphs), ((f"{lang}+{n}", text) for n, text in others))
        build_index(documents, lang=lang, index=folder)
    return Engine.open(folder, bench.models())
