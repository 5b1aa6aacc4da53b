"""What a search returns."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

from clir.errors import ClirError, import_extra
from clir.formats.given import scores_from
from clir.formats.runs import best_first
from clir.retrieval.coverage import GOOD
from clir.retrieval.explanation import Match, WordScore
from clir.runtime.arguments import as_text, as_texts, at_least_one
from clir.runtime.notebook import html_paragraph, html_table, with_marks
from clir.search.found import FoundHits, ListedHits
from clir.search.hits import Edition, Explanation, Hit
from clir.translation.result import Translation

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["GOOD", "Edition", "Explanation", "GivenHits", "Hit", "Match", "Results", "WordScore"]

GivenHits = Mapping[Any, float] | Iterable[Hit]

_ROWS_SHOWN = 20


class Results(Sequence[Hit]):
    """The hits of one query, best first. Two are equal if their ids, languages and scores are.

    Args:
        hits: Hits, or `{id: score}`. They are put in the order of their scores, and ranked from 1.

    Example:
        >>> clir.Results({"a": 1.5, "b": 2}).ids
        ['b', 'a']
        >>> clir.Results(hit for hit in engine.search("river", lang="en") if hit.lang == "de")[0].rank
        1
    """

    def __init__(self, hits: GivenHits | FoundHits | ListedHits = ()) -> None:
        self._offset: int = hits._offset if isinstance(hits, Results) else 0
        hits = hits._hits if isinstance(hits, Results) else hits
        self._hits: FoundHits | ListedHits = hits if isinstance(hits, FoundHits | ListedHits) else _listed(hits)

    @classmethod
    def _page(cls, hits: FoundHits, offset: int) -> "Results":
        results = cls(hits)
        results._offset = offset
        return results

    @property
    def ids(self) -> list[str]:
        """Returns each hit's id. This is far quicker than looking at the hits, and so are `langs` and `scores`."""
        return self._hits.ids[self._offset :]

    @property
    def langs(self) -> list[str]:
        """Returns each hit's language."""
        return self._hits.langs[self._offset :]

    @property
    def scores(self) -> list[float]:
        """Returns each hit's score."""
        return self._hits.scores[self._offset :]

    @property
    def total(self) -> int:
        """Returns how many good matches there are. At 0 nothing good was found, and any hits are only the nearest.

        They are counted when this is first asked for.

        Example:
            >>> results = engine.search("chocolate river", lang="en")
            >>> results.total, results.unknown, results[0].missing
            (0, ('chocolate',), ('chocolate',))
        """
        return self._hits.total

    @property
    def totals(self) -> dict[str, int]:
        """Counts the good matches in each language searched. A hit counts wherever it has an edition."""
        return dict(self._hits.totals)

    @property
    def unknown(self) -> tuple[str, ...]:
        """Returns the query's words that no document has, in any of the languages that were searched."""
        return tuple(self._hits.unknown)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences for whoever typed the query, on what its operators did or why they did nothing."""
        return tuple(self._hits.notes)

    def facets(self, fields: str | Sequence[str], *, most: int = 10) -> dict[str, dict[str, int]]:
        """Returns each field's commonest values among the good matches, with their counts.

        Dates are counted by their years. A count is the `total` that `where="field=value"` would leave.

        Example:
            >>> days = [{"id": n, "text": "Fluss", "date": f"{2020 + n // 2}-06-3{n % 2}"} for n in range(3)]
            >>> _ = clir.build_index(days, lang="de", index="my-index")
            >>> clir.Engine.open("my-index").search("Fluss").facets("date")
            {'date': {'2020': 2, '2021': 1}}
        """
        return self._searched().facets(as_texts("fields", fields), at_least_one("most", most))

    def folders(self, within: str = "", *, most: int = 30) -> dict[str, int]:
        """Returns the folders in one, or at the top of the archive, with the good matches in and beneath each.

        A count is the `total` that `where="path=FOLDER/*"` would leave.
        """
        return self._searched().folders(as_text("within", within).strip("/"), at_least_one("most", most))

    @property
    def query_lang(self) -> str:
        """Returns the language that the query was taken to be in, or "" if these are not from a search."""
        return self._hits.lang

    @property
    def translations(self) -> Mapping[str, Translation]:
        """Returns what was searched for, by document language."""
        return self._hits.translations

    @property
    def seconds(self) -> dict[str, float]:
        """Returns the time that each stage took. Queries that were searched together share it evenly."""
        return dict(self._hits.seconds)

    def to_dataframe(self) -> "DataFrame":
        """Returns a row for each hit: doc_id, lang, rank and score."""
        columns = {
            "doc_id": self.ids,
            "lang": self.langs,
            "rank": range(self._offset + 1, self._offset + len(self) + 1),
            "score": self.scores,
        }
        frame: DataFrame = import_extra("pandas", "pandas", "a DataFrame").DataFrame(columns)
        return frame

    def _searched(self) -> FoundHits:
        if not isinstance(self._hits, FoundHits):
            raise ClirError("these results were built or pickled, and have no index to count in. Search again.")
        return self._hits

    def __len__(self) -> int:
        return max(len(self._hits) - self._offset, 0)

    @overload
    def __getitem__(self, at: int) -> Hit: ...

    @overload
    def __getitem__(self, at: slice) -> list[Hit]: ...

    def __getitem__(self, at: int | slice) -> Hit | list[Hit]:
        places = range(self._offset, len(self._hits))[at]
        return self._hits.hit(places) if isinstance(places, int) else list(map(self._hits.hit, places))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Results) and (self.ids, self.langs, self.scores) == (
            other.ids,
            other.langs,
            other.scores,
        )

    def __hash__(self) -> int:
        return hash(tuple(self.ids))

    def __repr__(self) -> str:
        return f"<Results: {len(self)} hits, from {self[:3]}>"

    def _repr_html_(self) -> str:
        is_searched = isinstance(self._hits, FoundHits)
        rows = []
        for hit in self[:_ROWS_SHOWN]:
            snippet = [with_marks(hit.snippet.text, hit.snippet.matches), ", ".join(hit.missing)] if is_searched else []
            rows.append([str(hit.rank), hit.id, hit.lang, *snippet, f"{hit.score:.4f}"])
        header = ["rank", "id", "lang", *(["snippet", "lacks"] if is_searched else []), "score"]
        count = f"{len(rows):,} of {len(self):,} hits are shown."
        if is_searched:
            count = " ".join([*self.notes, count, f"Good matches in all: {self.total:,}."])
        return html_table(header, rows, len(header) - 1) + html_paragraph(count)

    def __deepcopy__(self, memo: object) -> "Results":
        return self  # which never changes


def _listed(source: object) -> ListedHits:
    if isinstance(source, Mapping):
        ranked = best_first(scores_from(source, "the results"))
        langs = [""] * len(ranked)
        return ListedHits([doc for _, doc in ranked], langs, [score for score, _ in ranked], Counter(langs))
    hits: list[Any] = list(source) if isinstance(source, Iterable) else [source]
    others = [hit for hit in hits if not isinstance(hit, Hit)]
    if others:
        raise ClirError(f"results cannot hold {others[0]!r:.60}. Give hits, or a mapping from ids to scores.")
    if len(scores_from({(hit.id, hit.lang): hit.score for hit in hits}, "the results")) < len(hits):
        raise ClirError("the results have a document twice. Keep one of its hits.")
    hits.sort(key=lambda hit: -hit.score)
    hits = [replace(hit, id=str(hit.id), score=float(hit.score), rank=rank) for rank, hit in enumerate(hits, 1)]
    langs = [hit.lang for hit in hits]
    return ListedHits([hit.id for hit in hits], langs, [hit.score for hit in hits], Counter(langs), first=hits)


def hit_record(hit: Hit) -> dict[str, Any]:
    """Returns a hit as `clir search --json` and the server give it."""
    record = {"rank": hit.rank, "id": hit.id, "lang": hit.lang, "score": hit.score, "snippet": hit.snippet.text}
    record |= {"matches": hit.snippet.matches, "title": hit.title, "fields": hit.fields}
    record |= {"coverage": hit.coverage, "missing": hit.missing}
    if hit.folded:
        record["folded"] = [
            {"lang": other.lang, "id": other.id, "is_section": other.is_section} for other in hit.folded
        ]
    return record
