"""What it costs to keep a large index up to date, to filter it, and to search long documents."""

import json
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from statistics import median

from benchmark.inputs import Inputs
from benchmark.measuring import Opener, Queries, command_costs, relative_times, size_of
from benchmark.searching import opener
from clir import Engine, build_index, delete_documents
from clir.formats.output import write_text
from clir.index.language_index import LanguageIndex
from clir.storage.store import Store
from commands import CLIR, cost_of
from markdown_tables import print_table

_CHANGES = 1000
_SEARCHES = ("short", 10), ("long", 1000)
_FILTERS = {"half": "date>=2010", "a tenth": "shelf=3", "a thousandth": "path=box/417/*"}
_BOOK_BYTES = 3_000_000


def report_changes(inputs: Inputs, documents: Path) -> None:
    """The documents' ids are d0, d1 and so on."""
    fresh = inputs.work / "fresh"
    changed = inputs.work / "changed"
    one = inputs.work / "one.tsv"
    (build,) = command_costs([([*CLIR, "index", "--lang", "en", documents, "--index", fresh], fresh)], rounds=1)
    shutil.copytree(fresh, changed)

    def written(doc_id: str) -> list[object]:
        write_text(one, [f"{doc_id}\tThe river rose in the night.\n"])
        return ["index", "--lang", "en", one, "--update"]

    commands: dict[str, Callable[[int], list[object]]] = {
        "Add one": lambda number: written(f"added{number}"),
        "Change one": lambda number: written(f"d{number}"),
        "Delete one": lambda number: ["delete", f"d{number + 3}"],
    }
    rows = [["Build", f"{build.seconds:.1f} s", 1.0]]
    for name, command in commands.items():
        seconds = median(cost_of([*CLIR, *command(number), "--index", changed]).seconds for number in range(3))
        rows.append([name, f"{seconds:.1f} s", seconds / build.seconds])
    rows.append(
        ["Size, against the input", f"{size_of(fresh) / 1e6:,.0f} MB", size_of(fresh) / documents.stat().st_size]
    )
    print_table("Whole commands", ["Work", "Cost", "Ratio"], rows)

    start = time.perf_counter()
    _change_often(inputs, changed)
    each = (time.perf_counter() - start) / _CHANGES
    segments = LanguageIndex("en", Store(changed, "index").read("en"))
    rows = []
    for length, k in _SEARCHES:
        (times,) = relative_times([opener(folder, None, {}) for folder in (fresh, changed)], inputs.queries(length), k)
        rows.append([f"{length}, k = {k:,}", *(f"{1 / ratio:.2f}" for ratio in times)])
    title = f"The rate of queries after {_CHANGES:,} changes of {each:.2f} s each, in {len(segments.segments)} segments"
    print_table(title, ["Queries", "Against a fresh index", "Repeated"], rows)
    for folder in fresh, changed:
        shutil.rmtree(folder)


def report_filters(inputs: Inputs, documents: Path) -> None:
    build_index(_with_fields(documents), lang="en", index=(folder := inputs.work / "filtered"), replace=True)

    def filtered(where: list[str]) -> Opener:
        def open_afresh() -> Callable[[Queries, int], object]:
            engine = Engine.open(folder)
            return lambda queries, k: engine.run(queries, lang="en", k=k, where=where)

        return open_afresh

    rows = []
    wheres = [[], *([where] for where in _FILTERS.values())]
    for length, k in _SEARCHES:
        times = relative_times(list(map(filtered, wheres)), inputs.queries(length), k)
        rows.append([f"{length}, k = {k:,}", *(f"{unseen:.2f}" for unseen, _ in times)])
    search = [*CLIR, "search", "fishing quotas", "--lang", "en", "--index", folder]
    whole, *costs = command_costs([([*search, *(f"--where={own}" for own in where)], None) for where in wheres], 5)
    rows.append(["`clir search`", *(f"{cost.seconds / whole.seconds:.2f}" for cost in costs)])
    print_table("Time with a filter, over that without", ["Queries", *(f"It keeps {name}" for name in _FILTERS)], rows)
    shutil.rmtree(folder)


def report_books(inputs: Inputs) -> None:
    lines = inputs.lines("en")
    commands = []
    for name, size in ("paragraphs", 700), ("books", _BOOK_BYTES):
        texts = {number: "Fishing quotas fell. " + " ".join(lines[number::10])[:size] for number in range(10)}
        build_index(texts, lang="en", index=(folder := inputs.work / name), replace=True)
        commands.append(([*CLIR, "search", "fishing quotas in the Baltic", "--lang", "en", "--index", folder], None))
    short, long = (cost.seconds for cost in command_costs(commands, rounds=7))
    row = [f"{short:.2f} s", f"{long:.2f} s", f"{long / short:.2f}"]
    print_table("`clir search`", ["Ten paragraphs", "Ten books of 3 MB", "Ratio"], [row])
    sentences = dict(enumerate(lines[:5000]))
    for name, more in ("paragraphs", {}), ("books", {"book": " ".join(lines[5000:])[:10_000_000]}):
        build_index(sentences | more, lang="en", index=inputs.work / name, replace=True)
    openers = [opener(inputs.work / name, None, {}) for name in ("paragraphs", "books")]
    rows = [[size, f"{relative_times(openers, inputs.queries(size), 10)[0][0]:.2f}"] for size in ("short", "long")]
    print_table("5,000 sentences and a book of 10 MB", ["Queries", "Time, over that without the book"], rows)


def _change_often(inputs: Inputs, folder: Path) -> None:
    """Additions, changes and deletions in turn, each a write of its own."""
    random = Random(0)
    count = len(Engine.open(folder).index("en").ids)
    for number, doc in enumerate(random.sample(range(10, count - 10), _CHANGES)):
        if number % 3 == 2:
            delete_documents(f"d{doc}", index=folder)
        else:
            text = " ".join(random.choices(inputs.lines("en"), k=5))
            build_index({f"{'nd'[number % 3]}{doc}": text}, lang="en", index=folder, update=True)


def _with_fields(documents: Path) -> Iterator[dict[str, object]]:
    random = Random(0)
    with documents.open(encoding="utf-8") as lines:
        for record in map(json.loads, lines):
            day = f"{random.randrange(2000, 2020)}-{random.randint(1, 12):02}-{random.randint(1, 28):02}"
            path = f"box/{random.randrange(1000)}/{record['id']}"
            yield record | {"date": day, "shelf": random.randrange(10), "path": path}
