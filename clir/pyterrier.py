"""clir as a PyTerrier transformer. It needs the extra `pyterrier`, and no Java."""

from collections.abc import Iterable

from clir.engine import Engine
from clir.errors import import_extra

import_extra("pyterrier", "pyterrier", "clir.pyterrier")

import pandas as pd  # noqa: E402
import pyterrier as pt  # noqa: E402

__all__ = ["Retriever"]


class Retriever(pt.Transformer):
    """Adds docno, lang, rank (from 0, as in PyTerrier) and score to a frame of queries.

    Args:
        engine: What searches. `lang`, `k` and `only` are as for its `run`.

    Example:
        >>> from clir.pyterrier import Retriever
        >>> Retriever(engine, lang="en", only="de", k=1).search("river bank flood")["docno"].tolist()
        ['de-01']
    """

    def __init__(self, engine: Engine, *, lang: str, k: int = 1000, only: str | Iterable[str] | None = None) -> None:
        self._engine = engine
        self._lang = lang
        self._k = k
        self._only = only if only is None or isinstance(only, str) else list(only)

    def transform(self, inp: pd.DataFrame) -> pd.DataFrame:
        pt.validate.query_frame(inp, extra_columns=["query"])
        topics = zip(inp["qid"], inp["query"], strict=True)
        hits = self._engine.run(topics, lang=self._lang, k=self._k, only=self._only).to_dataframe()
        hits = hits.rename(columns={"query_id": "qid", "doc_id": "docno"}).assign(rank=hits["rank"] - 1)
        kept = ["qid", *(column for column in inp.columns if column not in hits.columns)]
        return inp[kept].astype({"qid": str}).merge(hits.astype({"qid": str}), on="qid")

    def __repr__(self) -> str:
        return f"clir({self._lang})"
