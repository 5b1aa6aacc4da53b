"""PISA, with BM25 and its own stemmer and stop words."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from benchmark.measuring import Opener, Queries

_ALGORITHMS = "maxscore", "block_max_wand", "block_max_maxscore", "ranked_or"


def pisa_openers(documents: Path, folder: Path) -> list[Opener]:
    """One for each algorithm, since the quickest depends on the queries and on k."""
    import pandas
    import pyterrier_pisa

    index = pyterrier_pisa.PisaIndex(str(folder), text_field="text", threads=2)
    if not index.built():
        with documents.open(encoding="utf-8") as lines, _silenced():
            index.index({"docno": record["id"], "text": record["text"]} for record in map(json.loads, lines))

    @cache
    def retriever(algorithm: str, k: int) -> Any:
        with _silenced():
            return index.bm25(num_results=k, threads=1, query_algorithm=algorithm)

    def opener(algorithm: str) -> Opener:
        def search(queries: Queries, k: int) -> object:
            return retriever(algorithm, k).transform(pandas.DataFrame(queries.items(), columns=["qid", "query"]))

        opened: Callable[[Queries, int], object] = search
        return lambda: opened

    return list(map(opener, _ALGORITHMS))


@contextmanager
def _silenced() -> Iterator[None]:
    """Its native code prints progress among the tables."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
