"""Measures what it costs to keep a large index up to date, to filter it, and to search long documents."""

import json
import shutil
import time
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path
from random import Random
from statistics import median

from clir import Engine, build_index, delete_documents
from clir.formats.output import write_text
from clir.index.language_index import LanguageIndex
from clir.storage.store import Store
from eval.commands import CLIR, cost_of
from eval.markdown_tables import print_table
from eval.speed.inputs import MILLION, Inputs
from eval.speed.measuring import Opener, Search, command_costs, relative_times, size_of
from eval.speed.searching import opener

_CHANGES = 1000
_SEARCHES = ("short", 10), ("long", 1000)
_FILTERS = {"half": "date>=2010", "a tenth": "shelf=3", "a thousandth": "path=box/417/*"}
_BOOK_BYTES = 3_000_000


def report_changes(inputs: Inputs, documents: Path | None) -> None:
    """Changes an index of `documents`, whose ids are d0, d1 and so on, or else of the million documents."""
    documents = documents or inputs.documents("en", MILLION)
    fresh = inputs.work / "fresh"
    changed = inputs.work / "changed"
    one_document = inputs.work / "one.tsv"
    (build,) = command_costs([([*CLIR, "index", "--lang", "en", documents, "--index", fresh], fresh)], rounds=1)
    shutil.copytree(fresh, changed)

    def update(doc_id: str) -> list[object]:
        """Writes a file of one document, and returns the arguments that index it."""
        write_text(one_document, [f"{doc_id}\tThe river rose in the night.\n"])
        return ["index", "--lang", "en", one_document, "--update"]

    commands: dict[str, Callable[[int], list[object]]] = {
        "Add one": lambda number: update(f"added{number}"),
        "Change one": lambda number: update(f"d{number}"),
        "Delete one": lambda number: ["delete", f"d{number + 3}"],
    }
    rows = [["Build", f"{build.seconds:.1f} s", 1.0]]
    for name, command in commands.items():
        costs = [cost_of([*CLIR, *command(number), "--index", changed]) for number in range(3)]
        seconds = median(cost.seconds for cost in costs)
        rows.append([name, f"{seconds:.1f} s", seconds / build.seconds])
    size = size_of(fresh)
    rows.append(["Size, against the input", f"{size / 1e6:,.0f} MB", size / documents.stat().st_size])
    print_table("Whole commands", ["Work", "Cost", "Ratio"], rows)

    _report_many_changes(inputs, fresh, changed)
    for folder in fresh, changed:
        shutil.rmtree(folder)


def _report_many_changes(inputs: Inputs, fresh: Path, changed: Path) -> None:
    start = time.perf_counter()
    _change_often(inputs, changed)
    seconds = (time.perf_counter() - start) / _CHANGES
    segment_count = len(LanguageIndex("en", Store(changed, "index").read("en")).segments)
    openers = [opener(fresh, None, {}), opener(changed, None, {})]
    rows = []
    for length, k in _SEARCHES:
        (times,) = relative_times(openers, inputs.queries(length), k)
        rows.append([f"{length}, k = {k:,}", f"{1 / times.unseen:.2f}", f"{1 / times.repeated:.2f}"])
    title = f"The rate of queries after {_CHANGES:,} changes of {seconds:.2f} s each, in {segment_count} segments"
    print_table(title, ["Queries", "Against a fresh index", "Repeated"], rows)


def report_filters(inputs: Inputs, documents: Path | None) -> None:
    """Filters an index of `documents`, or else of the million documents, by fields that are made up for them."""
    documents = documents or inputs.documents("en", MILLION)
    folder = inputs.work / "filtered"
    build_index(_with_fields(documents), lang="en", index=folder, replace=True)

    def filtered(where: list[str]) -> Opener:
        def open_afresh() -> Search:
            engine = Engine.open(folder)
            return lambda queries, k: engine.run(queries, lang="en", k=k, where=where)

        return open_afresh

    openers = [filtered([])]
    openers += [filtered([condition]) for condition in _FILTERS.values()]
    rows = []
    for length, k in _SEARCHES:
        ratios = relative_times(openers, inputs.queries(length), k)
        rows.append([f"{length}, k = {k:,}", *(f"{ratio.unseen:.2f}" for ratio in ratios)])

    search = [*CLIR, "search", "fishing quotas", "--lang", "en", "--index", folder]
    commands = [search]
    commands += [[*search, f"--where={condition}"] for condition in _FILTERS.values()]
    unfiltered, *costs = command_costs([(command, None) for command in commands], rounds=5)
    rows.append(["`clir search`", *(f"{cost.seconds / unfiltered.seconds:.2f}" for cost in costs)])
    print_table("Time with a filter, over that without", ["Queries", *(f"It keeps {name}" for name in _FILTERS)], rows)
    shutil.rmtree(folder)


def report_books(inputs: Inputs) -> None:
    lines = inputs.lines("en")
    paragraphs = inputs.work / "paragraphs"
    books = inputs.work / "books"
    commands = []
    for folder, size in (paragraphs, 700), (books, _BOOK_BYTES):
        texts = {number: "Fishing quotas fell. " + " ".join(lines[number::10])[:size] for number in range(10)}
        build_index(texts, lang="en", index=folder, replace=True)
        commands.append(([*CLIR, "search", "fishing quotas in the Baltic", "--lang", "en", "--index", folder], None))
    short, long = command_costs(commands, rounds=7)
    row = [f"{short.seconds:.2f} s", f"{long.seconds:.2f} s", f"{long.seconds / short.seconds:.2f}"]
    print_table("`clir search`", ["Ten paragraphs", "Ten books of 3 MB", "Ratio"], [row])

    sentences = dict(enumerate(lines[:5000]))
    book = " ".join(lines[5000:])[:10_000_000]
    build_index(sentences, lang="en", index=paragraphs, replace=True)
    build_index(sentences | {"book": book}, lang="en", index=books, replace=True)
    openers = [opener(paragraphs, None, {}), opener(books, None, {})]
    rows = []
    for length in "short", "long":
        (ratio,) = relative_times(openers, inputs.queries(length), 10)
        rows.append([length, f"{ratio.unseen:.2f}"])
    print_table("5,000 sentences and a book of 10 MB", ["Queries", "Time, over that without the book"], rows)


def _change_often(inputs: Inputs, folder: Path) -> None:
    """Adds, changes and deletes a document in turn, each in a write of its own."""
    random = Random(0)
    count = len(Engine.open(folder).index("en").ids)
    docs = random.sample(range(10, count - 10), _CHANGES)
    for action, doc in zip(cycle(("add", "change", "delete")), docs):
        if action == "delete":
            delete_documents(f"d{doc}", index=folder)
        else:
            doc_id = f"n{doc}" if action == "add" else f"d{doc}"
            text = " ".join(random.choices(inputs.lines("en"), k=5))
            build_index({doc_id: text}, lang="en", index=folder, update=True)


def _with_fields(documents: Path) -> Iterator[dict[str, object]]:
    random = Random(0)
    with documents.open(encoding="utf-8") as lines:
        for record in map(json.loads, lines):
            day = f"{random.randrange(2000, 2020)}-{random.randint(1, 12):02}-{random.randint(1, 28):02}"
            path = f"box/{random.randrange(1000)}/{record['id']}"
            yield record | {"date": day, "shelf": random.randrange(10), "path": path}
