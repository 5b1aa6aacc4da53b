"""Measures what a whole search pays for detecting its query's language, and what one query pays in a warm process."""

from pathlib import Path
from time import process_time

from clir import Engine, build_index
from eval.commands import CLIR
from eval.markdown_tables import print_table
from eval.speed.inputs import Inputs
from eval.speed.measuring import command_costs
from eval.tasks import Task, document_files
from eval.workbench import Workbench

_CLEAR = "river pollution"
# No text has this word, so the spelling of every language in Latin letters is looked at.
_UNCLEAR = "Tarnobel"
_ROUNDS = 5


def report_detection(inputs: Inputs) -> None:
    bench = Workbench(inputs.data, inputs.work / "workbench")
    models = bench.models()
    every_language = bench.index("xquad")
    german = _small_index(inputs, "de")
    german_and_english = _small_index(inputs, "de", "en")
    cases = [
        ("11 languages", every_language, models, _CLEAR),
        ("11 languages", every_language, models, _UNCLEAR),
        ("11 languages", every_language, models, "大学"),
        ("German", german, models, _CLEAR),
        ("German", german, models, _UNCLEAR),
        ("German and English, no models", german_and_english, None, _UNCLEAR),
    ]
    rows = [[name, query, *_compared(index, folder, query)] for name, index, folder, query in cases]
    header = ["Index", "Query", "With `--lang`", "Without", "Time ratio", "Memory ratio"]
    print_table("A whole `clir search` of XQuAD, with every pair of models", header, rows)

    rows = []
    tasks = {"Keywords": Task("office-help", doc_lang="en", prefix="k"), "Questions": Task("xquad", doc_lang="en")}
    for name, task in tasks.items():
        queries = list(task.topics(inputs.data).values())
        rows.append([name, f"{1000 * _warm_seconds(every_language, models, queries):.2f} ms"])
    print_table("Detecting one English query in a warm process", ["Topics", "Processor time"], rows)


def _small_index(inputs: Inputs, *langs: str) -> Path:
    folder = inputs.work / "-".join(["xquad", *langs])
    if not folder.exists():
        files = document_files(inputs.data, "xquad")
        for lang in langs:
            build_index(files[lang], lang=lang, index=folder)
    return folder


def _compared(index: Path, models: Path | None, query: str) -> list[str]:
    """Times a search with `--lang` and without. They do the same work, since it names the language that is detected."""
    with Engine.open(index, models) as engine:
        lang = engine.detect(query)
    search: list[object] = [*CLIR, "search", query, "--index", index]
    # With no models, a language that is given must also be the only one to search.
    search += ["--models", models] if models else ["--only", lang]
    told, detected = command_costs([([*search, "--lang", lang], None), (search, None)], _ROUNDS)
    costs = [f"{cost.seconds:.2f} s, {cost.peak_bytes / 1e6:.0f} MB" for cost in (told, detected)]
    return [*costs, f"{detected.seconds / told.seconds:.2f}", f"{detected.peak_bytes / told.peak_bytes:.2f}"]


def _warm_seconds(index: Path, models: Path, queries: list[str]) -> float:
    with Engine.open(index, models) as engine:
        engine.detect(_UNCLEAR)
        start = process_time()
        for query in queries:
            engine.detect(query)
        return (process_time() - start) / len(queries)
