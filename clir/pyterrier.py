"""clir as a PyTerrier transformer. It needs the extra `pyterrier`, and no Java."""

from collections.abc import Iterable
from typing import Any

from clir import Query
from clir.engine import Engine
from clir.errors import ClirError, import_extra
from clir.runtime.arguments import as_texts
from clir.settings import Settings

import_extra("pyterrier", "pyterrier", "clir.pyterrier")

import pandas as pd  # noqa: E402
import pyterrier as pt  # noqa: E402

__all__ = ["Retriever"]

_OWN_PARAMETERS = "lang", "k", "only"


class Retriever(pt.Transformer):
    """Adds docno, lang, rank (from 0, as in PyTerrier) and score to a frame of queries.

    Given a frame that has docno, it scores those documents anew. `pt.text.get_text` can take it as the index, and
    `pt.GridSearch` can vary any of its settings, by keys such as "retrieval.mu".

    Args:
        engine: What searches. `lang`, `k` and `only` are as for its `run`.
        text: Whether to add each document's text too, for a later stage.

    Example:
        >>> from clir.pyterrier import Retriever
        >>> Retriever(engine, lang="en", only="de", k=1).search("river bank flood")["docno"].tolist()
        ['de-01']
    """

    def __init__(
        self, engine: Engine, *, lang: str, k: int = 1000, only: str | Iterable[str] | None = None, text: bool = False
    ) -> None:
        self._engine = engine
        self._text = text
        self._parameters: dict[str, Any] = {
            "lang": lang,
            "k": k,
            "only": only if only is None or isinstance(only, str) else list(only),
        }

    def transform(self, inp: pd.DataFrame) -> pd.DataFrame:
        with pt.validate.any(inp) as frame:
            frame.query_frame(extra_columns=["query"])
            frame.result_frame(extra_columns=["query"])
        queries = inp.astype({"qid": str})
        parameters = self._parameters
        keys = ["qid"]
        topics: Iterable[tuple[str, str | Query]] = zip(queries["qid"], queries["query"], strict=True)
        if "docno" in queries:
            queries = queries.astype({"docno": str})
            parameters = parameters | {"k": max(len(queries), 1)}
            keys = ["qid", "docno"]
            groups = queries.groupby("qid", sort=False)
            topics = ((str(qid), Query(rows["query"].iloc[0], candidates=list(rows["docno"]))) for qid, rows in groups)
        run = self._engine.run(topics, **parameters)
        hits = run.to_dataframe().rename(columns={"query_id": "qid", "doc_id": "docno"})
        hits = hits.assign(rank=hits["rank"] - 1).astype({"qid": str, "docno": str})
        kept = [column for column in queries.columns if column in keys or column not in hits.columns]
        columns = list(dict.fromkeys([*kept, *hits.columns]))
        results = hits.merge(queries[kept], on=keys)[columns]
        return self._with_text(results) if self._text else results

    def text_loader(self, fields: str | list[str] = "*", **options: object) -> pt.Transformer:
        """Returns a stage that adds the text of each docno."""
        unknown = set(as_texts("fields", fields)) - {"*", "text"}
        if unknown:
            raise ClirError(f"the documents have no field {min(unknown)}. Ask for text.")
        return pt.apply.generic(self._with_text)

    def get_parameter(self, name: str) -> object:
        """Returns `lang`, `k`, `only` or a setting, which is None while it has its default."""
        if name in _OWN_PARAMETERS:
            return self._parameters[name]
        Settings.parse({name: None})
        return self._engine.settings.get(name)

    def set_parameter(self, name: str, value: object) -> None:
        """Changes a parameter or a setting. The engine that it was given stays as it is."""
        if name in _OWN_PARAMETERS:
            self._parameters = self._parameters | {name: value}
        else:
            self._engine = self._engine.with_settings({name: value})

    def _with_text(self, hits: pd.DataFrame) -> pd.DataFrame:
        pt.validate.columns(hits, includes=["docno"])
        langs = hits["lang"] if "lang" in hits else [None] * len(hits)
        documents = zip(hits["docno"], langs, strict=True)
        return hits.assign(text=[self._engine.document(docno, lang=lang or None).text for docno, lang in documents])

    def __repr__(self) -> str:
        return f"clir({self._parameters['lang']})"
