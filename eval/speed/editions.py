"""Measures what it costs to find editions, and to fold them in a search."""

import json
import random
import shutil
import sys
import time
from itertools import islice
from pathlib import Path

from clir import Engine, build_index, train, train_auto
from clir.results import hit_record
from eval.commands import Cost, cost_of
from eval.markdown_tables import print_table
from eval.speed.inputs import Inputs
from eval.speed.measuring import column_medians, shown
from eval.workbench import training_files

# This program only finds editions. clir's commands would also read the files or train tables.
_FIND = """
import sys
from pathlib import Path
from clir.editions.updating import update_editions
from clir.settings import AnalysisSettings
from clir.storage.store import Store
index, models = map(Path, sys.argv[1:])
for stored in index.glob("edition-groups.*/arrays*"):
    stored.unlink()
update_editions(Store(index, "index"), AnalysisSettings(), Store(models, "models").open())
"""
_QUERIES = 200
_ROUNDS = 5


def report_growth(inputs: Inputs) -> None:
    """Finds editions among documents of which half are English, and the others their French translations."""
    # This only compiles the kernels.
    _cost_of_finding(inputs, 1000)
    costs = {count: _cost_of_finding(inputs, count) for count in (10_000, 100_000)}
    rows = [[f"{count:,}", shown(cost), cost.seconds / costs[10_000].seconds] for count, cost in costs.items()]
    print_table("Finding editions", ["Documents", "Cost", "Ratio of times"], rows)


def _cost_of_finding(inputs: Inputs, count: int) -> Cost:
    """Indexes so many documents, each labelled as a text file, and returns the cost of finding their editions."""
    index = inputs.work / "editions"
    shutil.rmtree(index, ignore_errors=True)
    for lang in "en", "fr":
        records = inputs.work / f"editions.{lang}.jsonl"
        with inputs.documents(lang).open(encoding="utf-8") as source, records.open("w") as out:
            for record in map(json.loads, islice(source, count // 2)):
                print(json.dumps(record | {"path": record["id"], "type": "text"}), file=out)
        build_index(records, lang=lang, index=index, prefix_ids=True)
    return cost_of([sys.executable, "-c", _FIND, index, inputs.models()])


def report_folding(inputs: Inputs, archive: Path) -> None:
    """Searches for the titles of the archive's English documents, with folding and without."""
    index = inputs.work / "folding/index"
    models = inputs.work / "folding/models"
    if not index.exists():
        indexed = build_index(archive, sync=True, index=index)
        for lang in indexed.languages.keys() - {"en"}:
            english, other, dictionary = training_files(inputs.data, lang)
            train(("en", lang), bitext=(english, other), dictionary=dictionary, models=models)
        train_auto(index=index, models=models, fetch=False)
    engine = Engine.open(index, models)
    titles = sorted({document.fields.get("title", "") for document in engine.index("en")})
    queries = random.Random(0).sample(titles, min(_QUERIES, len(titles)))
    unfolded = engine.with_settings({"merge.fold_translations": False})
    rows = []
    for work, is_whole in {"Ten hits": False, "With their snippets, their editions and the total": True}.items():
        rounds = [(_seconds(engine, queries, is_whole), _seconds(unfolded, queries, is_whole)) for _ in range(_ROUNDS)]
        with_folding, without = column_medians(rounds)
        rows.append([work, f"{with_folding * 1000:.1f} ms", f"{without * 1000:.1f} ms", with_folding / without])
    print_table("Folding", ["Work", "Folded", "Unfolded", "Ratio"], rows)


def _seconds(engine: Engine, queries: list[str], is_whole: bool) -> float:
    start = time.process_time()
    for query in queries:
        results = engine.search(query, lang="en")
        if is_whole:
            _ = results.total, list(map(hit_record, results))
    return (time.process_time() - start) / len(queries)
