"""Makes two runs, merges them with another system's, and evaluates all of them."""

from tempfile import TemporaryDirectory

import clir

DOCUMENTS = {"a": "The river is in flood", "b": "Rivers and more rivers", "c": "A bank in town", "d": "Cheap loans"}
TOPICS = {"1": "river flood", "2": "bank"}
QRELS = {"1": {"a": 1}, "2": {"c": 1, "d": 1}}

with TemporaryDirectory(ignore_cleanup_errors=True) as index:
    clir.build_index(DOCUMENTS, lang="en", index=index)
    engine = clir.Engine.open(index)

    runs = {
        name: engine.with_settings({"retrieval.model": name}).run(TOPICS, lang="en") for name in ("bm25", "dirichlet")
    }
    runs["theirs"] = clir.Run({"1": {"b": 0.9, "a": 0.8}, "2": {"d": 0.7}})
    runs["merged"] = clir.merge_runs(runs.values())
    for name, run in runs.items():
        print(name, clir.evaluate(QRELS, run, ["MAP", "P@1"]))
