"""Searches with PISA, which uses BM25 and its own stemmer and stop words."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from eval.speed.measuring import Opener, Queries, Search

_ALGORITHMS = "maxscore", "block_max_wand", "block_max_maxscore", "ranked_or"


def pisa_openers(documents: Path, folder: Path) -> list[Opener]:
    """Returns an opener for each algorithm, since the quickest depends on the queries and on k."""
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

        opened: Search = search
        return lambda: opened

    return list(map(opener, _ALGORITHMS))


@contextmanager
def _silenced() -> Iterator[None]:
    """Sends standard output to standard error, since PISA's native code would print progress among the tables."""
    sys.stdout.flush()
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(stdout, 1)
        os.close(stdout)
