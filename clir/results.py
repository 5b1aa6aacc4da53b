"""What a search returns. Hits are made only when they are looked at."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, overload

from clir.errors import ClirError, import_extra
from clir.hits import Explanation, Hit, InIndex, LanguageSearch
from clir.merge.merger import Merged
from clir.retrieval.snippet import Snippet
from clir.translation.result import Translation

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Explanation", "Hit", "Results"]

_COPIED_HITS = 10


class Results(Sequence[Hit]):
    """The hits of one query, best first."""

    def __init__(self, searches: Sequence[LanguageSearch], number: int, merged: Merged | None) -> None:
        """A lone language's hits are not `merged`."""
        self._searches = searches
        self._number = number
        self._given = merged
        # From their number, it gives what makes the same search in another process.
        self._repeater: Callable[[int], Callable[[], Results]] | None = None

    @cached_property
    def _merged(self) -> Merged:
        return self._given or Merged.alone(self._searches[0].hits(self._number)[1])

    @property
    def translations(self) -> Mapping[str, Translation]:
        """What was searched for, by document language."""
        return {search.lang: search.translation(self._number) for search in self._searches}

    @property
    def ids(self) -> list[str]:
        merged = self._merged
        each = [
            search.searcher.index.ids.at(search.hits(self._number)[0][merged.positions[merged.lists == origin]])
            for origin, search in enumerate(self._searches)
        ]
        if len(each) == 1:
            return each[0]
        left = list(map(iter, each))
        return [next(left[origin]) for origin in merged.lists.tolist()]

    @property
    def scores(self) -> list[float]:
        return list(self._merged.scores.tolist())

    @property
    def langs(self) -> list[str]:
        langs = [search.lang for search in self._searches]
        return [langs[origin] for origin in self._merged.lists.tolist()]

    def to_dataframe(self) -> "DataFrame":
        """A row for each hit: doc_id, lang, rank and score."""
        columns = {"doc_id": self.ids, "lang": self.langs, "rank": range(1, len(self) + 1), "score": self.scores}
        frame: DataFrame = import_extra("pandas", "pandas", "a DataFrame").DataFrame(columns)
        return frame

    def __len__(self) -> int:
        return len(self._given.scores if self._given else self._searches[0].hits(self._number)[1])

    @overload
    def __getitem__(self, at: int) -> Hit: ...

    @overload
    def __getitem__(self, at: slice) -> list[Hit]: ...

    def __getitem__(self, at: int | slice) -> Hit | list[Hit]:
        places = range(len(self))[at]
        return self._hit(places) if isinstance(places, int) else [self._hit(place) for place in places]

    def __repr__(self) -> str:
        return f"<Results: {len(self)} hits, from {self[:3]}>"

    def _hit(self, at: int) -> Hit:
        search, position = self._searches[self._merged.lists[at]], int(self._merged.positions[at])
        score = float(self._merged.scores[at])
        details = InIndex(search, self._number, position, score)
        return Hit(search.id_at(self._number, position), search.lang, score, at + 1, details)

    def _without(self, doc_id: str, k: int) -> "Results":
        return Results(self._searches, self._number, self._merged.without(doc_id, self.ids, k))

    def __deepcopy__(self, memo: object) -> "Results":
        return self  # which never changes

    def __reduce__(self) -> tuple[object, ...]:
        again = self._repetition()
        first = self[:_COPIED_HITS] if again else self[:]
        return _CopiedResults, (self.ids, self.langs, self.scores, self.translations, first, again)

    def _repetition(self) -> Callable[[], "Results"] | None:
        return self._repeater(self._number) if self._repeater else None


class _CopiedResults(Results):
    """Results that have been pickled. Details of every hit would take far longer than the search, so most are left."""

    def __init__(
        self, ids: list[str], langs: list[str], scores: list[float], translations: Mapping[str, Translation],
        first: list[Hit], again: Callable[[], Results] | None,
    ) -> None:  # fmt: skip
        self._ids, self._langs, self._scores = ids, langs, scores
        self._translations, self._first, self._again = translations, first, again

    @property
    def translations(self) -> Mapping[str, Translation]:
        return self._translations

    @property
    def ids(self) -> list[str]:
        return list(self._ids)

    @property
    def scores(self) -> list[float]:
        return list(self._scores)

    @property
    def langs(self) -> list[str]:
        return list(self._langs)

    @cached_property
    def repeated(self) -> Results:
        if not self._again or (found := self._again()).ids != self._ids or found.langs != self._langs:
            raise ClirError("the index or the models have changed since these results were found. Search again.")
        return found

    def __len__(self) -> int:
        return len(self._ids)

    def _repetition(self) -> Callable[[], Results] | None:
        return self._again

    def _hit(self, at: int) -> Hit:
        if at < len(self._first):
            return self._first[at]
        return Hit(self._ids[at], self._langs[at], self._scores[at], at + 1, _SearchedAgain(self, at))


@dataclass(frozen=True)
class _SearchedAgain:
    results: _CopiedResults
    at: int

    @property
    def text(self) -> str:
        return self.results.repeated[self.at].text

    @property
    def explanation(self) -> Explanation:
        return self.results.repeated[self.at].explanation

    @property
    def snippet(self) -> Snippet:
        return self.results.repeated[self.at].snippet
