"""Cross-lingual and multilingual search. The names in `__all__` are the public API; all else is private.

The modules beside this one are the API, a task to each:

    building, purging          index documents, keep them up to date, and delete them
    training, auto_training    train the tables of a pair of languages
    engine, results, contents  search, and look into an index and its models
    runs, scoring, tuning      save, merge and evaluate runs, and fit settings
    aligning, language_models  align words, and train language models by themselves
    pyterrier                  use an engine in PyTerrier

The packages do their work, and docs/methods/architecture.md says how those fit together.

In the examples of the docstrings, `engine` is `clir.Engine.open("demo/index", "demo/models")`, on the folders that
`clir demo --keep demo` leaves, and `np` is NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from clir.errors import ClirError

if TYPE_CHECKING:
    from clir.aligning import align
    from clir.auto_training import train_auto
    from clir.building import build_index, delete_documents, embed_documents
    from clir.contents import Document, IndexReader, TableReader
    from clir.engine import Engine
    from clir.experiments.comparing import compare, compare_runs
    from clir.language_models import LanguageModel
    from clir.merge.lists import ScoredList
    from clir.purging import purge_index
    from clir.results import Hit, Results
    from clir.retrieval.models.interface import Frequencies
    from clir.runs import Run, merge_runs
    from clir.scoring import evaluate, evaluate_per_topic, read_topics
    from clir.search.query import Query
    from clir.training import pack_models, train
    from clir.tuning import tune

__version__ = "0.3.0"
__all__ = [
    "ClirError",
    "Document",
    "Engine",
    "Frequencies",
    "Hit",
    "IndexReader",
    "LanguageModel",
    "Query",
    "Results",
    "Run",
    "ScoredList",
    "TableReader",
    "align",
    "build_index",
    "compare",
    "compare_runs",
    "delete_documents",
    "embed_documents",
    "evaluate",
    "evaluate_per_topic",
    "merge_runs",
    "pack_models",
    "purge_index",
    "read_topics",
    "train",
    "train_auto",
    "tune",
]

if not TYPE_CHECKING:
    # These import NumPy and Numba, which `clir --help` should not wait for.
    _NAMES = {
        "aligning": "align",
        "auto_training": "train_auto",
        "building": "build_index delete_documents embed_documents",
        "contents": "Document IndexReader TableReader",
        "engine": "Engine",
        "experiments.comparing": "compare compare_runs",
        "language_models": "LanguageModel",
        "merge.lists": "ScoredList",
        "purging": "purge_index",
        "results": "Hit Results",
        "retrieval.models.interface": "Frequencies",
        "runs": "Run merge_runs",
        "scoring": "evaluate evaluate_per_topic read_topics",
        "search.query": "Query",
        "training": "pack_models train",
        "tuning": "tune",
    }
    _MODULES = {name: module for module, names in _NAMES.items() for name in names.split()}

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'clir' has no attribute {name!r}")
        return getattr(import_module(f"clir.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
