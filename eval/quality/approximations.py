"""Measures the MAP that each shortcut of a search costs."""

from itertools import chain
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from clir import Engine, build_index, evaluate
from clir.documents.reader import read_documents
from clir.formats.reading.files import read_lines
from clir.runtime.threads import core_count
from eval.markdown_tables import print_table
from eval.tasks import Task
from eval.workbench import LANGS, Scores, Workbench, training_files

# Each of these settings switches one shortcut off.
_EXACT = {"retrieval.least_gain": 0, "translation.least_sense": 0, "translation.trigger_limit": 10**9}
# XQuAD's 240 documents never reach the limits. These treat them as the defaults treat 100,000.
_SCALED = {"translation.trigger_limit": 1, "retrieval.exact_documents": 0}
_LARGE_BITEXTS = "de", "es"
_SENTENCES_IN_A_DOCUMENT = 3


def report_approximations(bench: Workbench) -> None:
    # A shortcut is measured with the other two switched off.
    searches = {}
    for shortcut in _EXACT:
        searches[f"`{shortcut}`"] = {key: value for key, value in _EXACT.items() if key != shortcut}
    searches["All three"] = {}

    with TemporaryDirectory() as scratch:
        engine = _among_other_documents(bench, Path(scratch))
        exact_maps = _maps(bench, engine, _EXACT)
        rows = [["None: MAP", *(f"{value:.4f}" for value in exact_maps)]]
        for name, settings in searches.items():
            maps = _maps(bench, engine, settings)
            losses = [f"{value - exact:+z.4f}" for value, exact in zip(maps, exact_maps, strict=True)]
            rows.append([name, *losses])
    print_table("XQuAD, English topics", ["Shortcut", "Among other documents", "Limits scaled down"], rows)


def _maps(bench: Workbench, large_engine: Engine, settings: dict[str, int]) -> tuple[float, float]:
    """Returns MAP among the other documents of `large_engine`, and on XQuAD alone with the limits scaled down."""
    topics = Task("xquad", "en", "en").topics(bench.data)
    engine = large_engine.with_settings(settings)
    among_others = []
    for lang in _LARGE_BITEXTS:
        run = engine.run(topics, lang="en", only=lang, threads=core_count())
        qrels = Task("xquad", "en", lang).qrels(bench.data)
        among_others.append(evaluate(qrels, run, "MAP")["MAP"])
    changes = " ".join(f"{key}={value}" for key, value in (_SCALED | settings).items())
    scaled_down = Scores.mean(bench.xquad(lang, changes) for lang in LANGS)
    return mean(among_others), scaled_down.all


def _among_other_documents(bench: Workbench, folder: Path) -> Engine:
    """Returns an engine in which XQuAD's paragraphs are hidden among documents made of the training sentences."""
    for lang in _LARGE_BITEXTS:
        xquad = read_documents(bench.data / "collections" / "xquad" / f"docs.{lang}.jsonl")
        paragraphs = ((paragraph.id, paragraph.text) for paragraph in xquad)
        _, sentences, _ = training_files(bench.data, lang)
        lines = [line.text for line in read_lines(sentences)]
        starts = range(0, len(lines), _SENTENCES_IN_A_DOCUMENT)
        others = ((f"{lang}+{start}", " ".join(lines[start : start + _SENTENCES_IN_A_DOCUMENT])) for start in starts)
        build_index(chain(paragraphs, others), lang=lang, index=folder)
    return Engine.open(folder, bench.models())
