"""What it costs to find editions, and to fold them in a search."""

import json
import random
import shutil
import sys
import time
from itertools import islice
from pathlib import Path
from statistics import median

from benchmark.inputs import Inputs
from benchmark.measuring import shown
from clir import Engine, build_index, train, train_auto
from clir.results import hit_record
from commands import cost_of
from markdown_tables import print_table
from workbench import training_files

# The commands would also read the files or train tables.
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
    """Half of the documents are English, and the others their French translations. Each is labelled as a text file."""
    rows = []
    costs = []
    for count in 1000, 10_000, 100_000:
        index = inputs.work / "editions"
        shutil.rmtree(index, ignore_errors=True)
        for lang in "en", "fr":
            records = inputs.work / f"editions.{lang}.jsonl"
            with inputs.documents(lang).open(encoding="utf-8") as source, records.open("w") as out:
                for record in map(json.loads, islice(source, count // 2)):
                    print(json.dumps(record | {"path": record["id"], "type": "text"}), file=out)
            build_index(records, lang=lang, index=index, prefix_ids=True)
        costs.append(cost_of([sys.executable, "-c", _FIND, index, inputs.models()]))
        # The first size only compiles the kernels.
        if costs[1:]:
            rows.append([f"{count:,}", shown(costs[-1]), costs[-1].seconds / costs[1].seconds])
    print_table("Finding editions", ["Documents", "Cost", "Ratio of times"], rows)


def report_folding(inputs: Inputs, archive: Path | None) -> None:
    """Each query is the title of an English document."""
    if not archive:
        print("Folding is left out, since no --archive is given.")
        return
    index = inputs.work / "folding/index"
    models = inputs.work / "folding/models"
    if not index.exists():
        for lang in build_index(archive, sync=True, index=index).languages.keys() - {"en"}:
            english, other, dictionary = training_files(inputs.data, lang)
            train(("en", lang), bitext=(english, other), dictionary=dictionary, models=models)
        train_auto(index=index, models=models, fetch=False)
    engine = Engine.open(index, models)
    titles = sorted({document.fields.get("title", "") for document in engine.index("en")})
    queries = random.Random(0).sample(titles, min(_QUERIES, len(titles)))
    unfolded = engine.with_settings({"merge.fold_translations": False})
    rows = []
    for work, is_whole in {"Ten hits": False, "With their snippets, their editions and the total": True}.items():
        rounds = [[_seconds(side, queries, is_whole) for side in (engine, unfolded)] for _ in range(_ROUNDS)]
        with_folding, without = map(median, zip(*rounds, strict=True))
        rows.append([work, f"{with_folding * 1000:.1f} ms", f"{without * 1000:.1f} ms", with_folding / without])
    print_table("Folding", ["Work", "Folded", "Unfolded", "Ratio"], rows)


def _seconds(engine: Engine, queries: list[str], is_whole: bool) -> float:
    start = time.process_time()
    for query in queries:
        results = engine.search(query, lang="en")
        if is_whole:
            _ = results.total, list(map(hit_record, results))
    return (time.process_time() - start) / len(queries)
