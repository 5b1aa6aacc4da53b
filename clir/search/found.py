"""One query's hits in columns, since a run has too many for each to be an object."""

import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cached_property, partial

import numpy as np

from clir.errors import ClirError
from clir.index.facets import facet
from clir.index.language_index import LanguageIndex
from clir.merge.lists import ScoredList
from clir.merge.merger import Merged
from clir.retrieval.searcher import Retrieved
from clir.runtime.arrays import Floats, frozen
from clir.search.filtering import check_field
from clir.search.hits import Details, Evidence, Hit, JudgedPassage
from clir.translation.result import Translation
from clir.translation.translated_query import TranslatedQuery

# Working out the details of every hit would take far longer than the search.
_PICKLED_IN_FULL = 10

# By a hit's list and its position there, the language and the id of each that was folded into it.
Folded = Mapping[tuple[int, int], tuple[tuple[str, str], ...]]


@dataclass(frozen=True)
class Batch:
    """What some queries became, and found, in each language. Each query is named by its number."""

    retrieved: list[Retrieved]
    translated: Sequence[Sequence[TranslatedQuery]]
    depth: int
    seconds: Mapping[str, float]
    lang: str  # of the queries

    def lists(self, number: int) -> list[ScoredList]:
        return [
            ScoredList(
                frozen(each.hits(number, self.depth)[1]),
                each.backgrounds.item(number),
                each.scorer.index.doc_count,
                each.lang,
            )
            for each in self.retrieved
        ]

    def keep_only(self, found: Sequence["FoundHits"]) -> None:
        """Lets go of the documents that lie below all of each query's hits."""
        if len(self.retrieved) == 1 and not any(hits.given for hits in found):
            counts = np.full((1, len(found)), self.depth)
        else:
            counts = np.zeros((len(self.retrieved), len(found)), np.int64)
            for number, hits in enumerate(found):
                np.maximum.at(counts[:, number], hits.merged.lists, hits.merged.positions + 1)
        for at, (each, own) in enumerate(zip(self.retrieved, counts, strict=True)):
            self.retrieved[at] = each.leading(own) if own.sum() < len(each.docs) else each

    def id_at(self, number: int, origin: int, position: int) -> str:
        retrieved = self.retrieved[origin]
        return retrieved.ids[retrieved.docs.item(retrieved.offsets.item(number) + position)]


class FoundHits:
    """A lone language's hits are not `merged`. `reranked` are their final scores, if a reranker gave any."""

    def __init__(
        self, batch: Batch, number: int, merged: Merged | None = None, reranked: Floats | None = None,
        passages: Mapping[int, JudgedPassage] | None = None, folded: Folded | None = None,
    ) -> None:  # fmt: skip
        self._batch, self._number, self.given, self._reranked = batch, number, merged, reranked
        self._passages, self._folded = passages, folded or {}

    @cached_property
    def merged(self) -> Merged:
        return self.given or Merged.alone(self._batch.retrieved[0].hits(self._number, self._batch.depth)[1])

    @cached_property
    def _retrieved(self) -> list[Retrieved]:
        return [each.only(self._number) for each in self._batch.retrieved]

    @property
    def _scores(self) -> Floats:
        return self.merged.scores if self._reranked is None else self._reranked

    @property
    def ids(self) -> list[str]:
        merged, number, depth = self.merged, self._number, self._batch.depth
        each = [
            retrieved.ids.at(retrieved.hits(number, depth)[0][merged.positions[merged.lists == origin]])
            for origin, retrieved in enumerate(self._batch.retrieved)
        ]
        if len(each) == 1:
            return each[0]
        left = list(map(iter, each))
        return [next(left[origin]) for origin in merged.lists.tolist()]

    @property
    def langs(self) -> list[str]:
        langs = [each.lang for each in self._batch.retrieved]
        return [langs[origin] for origin in self.merged.lists.tolist()]

    @property
    def scores(self) -> list[float]:
        return list(self._scores.tolist())

    @property
    def translations(self) -> Mapping[str, Translation]:
        return {each[self._number].route[-1]: each[self._number].for_reading() for each in self._batch.translated}

    @property
    def seconds(self) -> Mapping[str, float]:
        return self._batch.seconds

    @property
    def lang(self) -> str:
        return self._batch.lang

    @cached_property
    def totals(self) -> Mapping[str, int]:
        return {each.lang: int(np.count_nonzero(each.matching(self._number))) for each in self._batch.retrieved}

    def facets(self, names: Sequence[str], most: int) -> dict[str, dict[str, int]]:
        found = [(each.scorer.index, each.matching(self._number)) for each in self._batch.retrieved]
        for name in names:
            check_field(name, [index for index, _ in found])
        return {name: facet(found, name, most) for name in names}

    def __len__(self) -> int:
        return len(
            self.given.scores if self.given else self._batch.retrieved[0].hits(self._number, self._batch.depth)[1]
        )

    def hit(self, at: int) -> Hit:
        origin, position = self.merged.lists.item(at), self.merged.positions.item(at)
        doc_id = self._batch.id_at(self._number, origin, position)
        lang = self._batch.retrieved[origin].lang
        return Hit(doc_id, lang, self._scores.item(at), at + 1, Details(partial(self.evidence, at)))

    def evidence(self, at: int) -> Evidence:
        merged = self.merged
        origin, position = merged.lists.item(at), merged.positions.item(at)
        scores = merged.scores.item(at), self._scores.item(at)
        passage, folded = (self._passages or {}).get(at), self._folded.get((origin, position), ())
        return Evidence(self._retrieved[origin], position, *scores, passage, folded)

    def documents(self) -> Iterator[tuple[LanguageIndex, int]]:
        for origin, position in zip(self.merged.lists.tolist(), self.merged.positions.tolist(), strict=True):
            retrieved = self._batch.retrieved[origin]
            yield retrieved.scorer.index, retrieved.docs.item(retrieved.offsets.item(self._number) + position)

    def folded(self, groups: Sequence[Sequence[int]]) -> "FoundHits":
        """The first hit of each group, which names the others."""
        merged, named = self.merged, list(zip(self.langs, self.ids, strict=True))
        others = {
            (merged.lists.item(at), merged.positions.item(at)): tuple(named[o] for o in rest) for at, *rest in groups
        }
        firsts = np.array([group[0] for group in groups], np.int64)
        return FoundHits(self._batch, self._number, merged.take(firsts), folded=others)

    def without(self, doc_id: str, k: int) -> "FoundHits":
        kept = np.flatnonzero([other != doc_id for other in self.ids])[:k]
        return FoundHits(self._batch, self._number, self.merged.take(kept), folded=self._folded)

    def rescored(self, scores: Floats, passages: Sequence[JudgedPassage], k: int) -> "FoundHits":
        """The best `k` by these. Ties go to the greater id. The first hits may have `passages`."""
        keys = list(zip(scores.tolist(), self.ids, strict=True))
        best = np.array(sorted(range(len(keys)), key=keys.__getitem__, reverse=True)[:k])
        placed = {at: passages[old] for at, old in enumerate(best.tolist()) if old < len(passages)}
        return FoundHits(self._batch, self._number, self.merged.take(best), scores[best], placed, self._folded)

    def __reduce__(self) -> tuple[object, ...]:
        first, evidence = [self.hit(at) for at in range(min(len(self), _PICKLED_IN_FULL))], b""
        if len(self) > len(first):
            # Apart, so that the hits load even where the index or a user's own model cannot.
            with suppress(pickle.PicklingError, AttributeError, TypeError):
                evidence = pickle.dumps(
                    (
                        Batch(self._retrieved, (), self._batch.depth, {}, self.lang),
                        0,
                        self.given,
                        self._reranked,
                        self._passages,
                        self._folded,
                    )
                )
        columns = self.ids, self.langs, self.scores
        return ListedHits, (*columns, self.totals, self.lang, first, self.translations, self.seconds, evidence)


@dataclass(frozen=True)
class ListedHits:
    """Those that a user built, or that have been pickled."""

    ids: list[str]
    langs: list[str]
    scores: list[float]
    totals: Mapping[str, int]
    lang: str = ""
    first: Sequence[Hit] = ()
    translations: Mapping[str, Translation] = field(default_factory=dict)
    seconds: Mapping[str, float] = field(default_factory=dict)
    evidence: bytes | None = None  # of the others, pickled; empty if it could not be

    def __len__(self) -> int:
        return len(self.ids)

    def __reduce__(self) -> tuple[object, ...]:
        return ListedHits, tuple(getattr(self, each.name) for each in fields(self))

    def hit(self, at: int) -> Hit:
        if at < len(self.first):
            return self.first[at]
        details = None if self.evidence is None else Details(lambda: self._found.evidence(at))
        return Hit(self.ids[at], self.langs[at], self.scores[at], at + 1, details)

    @cached_property
    def _found(self) -> FoundHits:
        if not self.evidence:
            raise ClirError("a stage of your own could not be pickled with these results. Define it in a module.")
        return FoundHits(*pickle.loads(self.evidence))
