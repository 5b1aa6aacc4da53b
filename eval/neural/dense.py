"""Sets statistical, dense and hybrid search side by side: their MAP, and their cost."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from clir import Engine, build_index, embed_documents
from clir.formats.config import read_config
from eval import CHECKOUT
from eval.markdown_tables import print_table
from eval.tasks import Task
from eval.workbench import LANGS, Workbench

_HYBRID = read_config(CHECKOUT / "configs" / "hybrid.yaml")
_METHODS: dict[str, dict[str, object]] = {
    "statistical": {},
    "dense": _HYBRID | {"dense.method": "alone"},
    "rescored": _HYBRID | {"dense.method": "rescore"},
    "hybrid": _HYBRID,
}
_MERGED_STEP = 7
_TIMED_TOPICS = 100
# Topics in a row are about one paragraph, whose neighbours would be embedded only once.
_TOPIC_STEP = 11


def report_merged(bench: Workbench) -> None:
    kinds = {
        "office-uneven, keywords": [Task("office-uneven", prefix="k")],
        "entries": [Task("office-uneven", prefix="e")],
        "the same, German topics": [Task("office-uneven", "de")],
        "xquad-mixed": [Task("xquad-mixed")],
        "xquad-r": [Task("xquad-r", lang, step=_MERGED_STEP) for lang in ("en", *LANGS)],
    }
    for tasks in kinds.values():
        _embed(bench, tasks[0].collection)
    searches = {name: _changes(name) for name in _METHODS if name != "rescored"}
    searches["hybrid, `abstaining-softmax`"] = f"{searches['hybrid']} merge.method=abstaining-softmax"

    def maps(changes: str) -> list[float]:
        return [bench.mean_map(tasks, changes) for tasks in kinds.values()]

    rows = ([name, *maps(changes)] for name, changes in searches.items())
    print_table("All languages at once, MAP", ["Search", *kinds], rows)


def report_approximate(bench: Workbench) -> None:
    task = Task("office-uneven", prefix="e")
    _embed(bench, task.collection)
    exact = bench.score(task, "dense.method=hybrid")
    approximate = bench.score(task, "dense.method=hybrid dense.exact_passages=0")
    row = [f"{exact.all:.4f}", f"{approximate.all:.4f}"]
    print_table("office-uneven, entries, hybrid MAP", ["Exact", "Approximate"], [row])


def report_cost(bench: Workbench) -> None:
    documents = bench.data / "collections" / "xquad-r" / "docs.de.jsonl"
    questions = list(Task("xquad-r", step=_TOPIC_STEP).topics(bench.data).values())
    warm_up = questions[0]
    topics = questions[1 : _TIMED_TOPICS + 1]

    def costs(name: str, folder: Path) -> tuple[float, float, float]:
        """Returns the seconds that indexing takes, the index's bytes, and the seconds that the searches take."""
        settings = _METHODS[name]
        # This loads the model.
        build_index({"1": "Fluss"}, lang="de", index=folder, settings=settings)
        indexing = _seconds(lambda: build_index(documents, lang="de", index=folder, replace=True, settings=settings))
        size = sum(file.stat().st_size for file in folder.glob("*/*"))
        engine = Engine.open(folder, bench.models(), settings)
        engine.search(warm_up, lang="en")
        searching = _seconds(lambda: [engine.search(text, lang="en").ids for text in topics])
        return indexing, size, searching

    with TemporaryDirectory() as scratch:
        # Otherwise the first row would pay for the kernels and dictionaries that all of them use.
        costs("statistical", Path(scratch, "warm-up"))
        by_method = {name: costs(name, Path(scratch, name)) for name in _METHODS}
    baselines = by_method.pop("statistical")
    rows = []
    for name, method_costs in by_method.items():
        ratios = [f"{cost / baseline:,.1f}×" for cost, baseline in zip(method_costs, baselines, strict=True)]
        rows.append([name, *ratios])
    header = ["Search", "Time to index", "Size on disk", "Time of a query"]
    print_table("xquad-r's German sentences, English topics, relative to statistical search", header, rows)


def _embed(bench: Workbench, collection: str) -> None:
    embed_documents(index=bench.index(collection), settings=_HYBRID)


def _changes(method: str) -> str:
    return " ".join(f"{key}={value}" for key, value in _METHODS[method].items())


def _seconds(work: Callable[[], object]) -> float:
    start = perf_counter()
    work()
    return perf_counter() - start
