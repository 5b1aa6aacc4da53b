"""One query's hits in columns, since a run has too many for each to be an object."""

import pickle
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial

import numpy as np

from clir.editions.works import Works
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.merge.lists import ScoredList
from clir.merge.merger import Merged
from clir.retrieval.coverage import Held, Standard
from clir.retrieval.highlighting import Snippet, highlighted
from clir.retrieval.retrieved import Retrieved
from clir.runtime.arrays import Floats, frozen
from clir.search.hits import Details, Evidence, Folded, Hit, JudgedPassage
from clir.search.judging import Judge
from clir.search.outside import with_outside
from clir.translation.candidates import Candidates
from clir.translation.result import Translation

# Working out the details of every hit would take far longer than the search.
_PICKLED_IN_FULL = 10
_PAGE = 10


@dataclass(frozen=True)
class Shown:
    """Holds what to show of the translations of some queries."""

    by_tables: Candidates
    outside: Candidates | None

    def translations(self, number: int) -> dict[str, Translation]:
        lang_count = self.by_tables.lattice.lang_count
        translations = {}
        for lane in range(number * lang_count, (number + 1) * lang_count):
            translation = self.by_tables.translation(lane)
            if self.outside:
                translation = with_outside(translation, self.outside, lane)
            translations[translation.lang] = translation
        return translations


@dataclass
class Batch:
    """Holds what some queries became, and what they found. Queries and languages are named by their numbers."""

    retrieved: Retrieved
    shown: Shown | None
    depth: int
    seconds: Mapping[str, float]
    lang: str  # of the queries
    plugin_names: Sequence[str]
    standard: Standard
    notes: Sequence[str]  # on how a lone query was read
    works: Works | None = None  # if the hits are folded

    @cached_property
    def indexes(self) -> list[LanguageIndex]:
        return [language.index for language in self.retrieved.searcher.languages]

    def lane(self, number: int, lang: int) -> int:
        return number * len(self.indexes) + lang

    def lists(self, number: int) -> list[ScoredList]:
        lists = []
        for lane, index in enumerate(self.indexes, self.lane(number, 0)):
            _, scores = self.retrieved.best(lane, self.depth)
            lists.append(ScoredList(frozen(scores), self.retrieved.backgrounds.item(lane), index.doc_count, index.lang))
        return lists

    def keep_only(self, hits_by_query: Sequence["FoundHits"]) -> None:
        """Lets go of the documents that lie below all of each query's hits."""
        counts = np.full((len(hits_by_query), len(self.indexes)), self.depth)
        for number, hits in enumerate(hits_by_query):
            if hits.from_merger:
                counts[number] = 0
                np.maximum.at(counts[number], hits.from_merger.lists, hits.from_merger.positions + 1)
        self.retrieved = self.retrieved.leading(counts.ravel())

    def id_at(self, number: int, lang: int, position: int) -> str:
        return self.indexes[lang].ids[self.retrieved.doc(self.lane(number, lang), position)]


class FoundHits:
    """Holds the hits of the batch's query with this `number`.

    A lone language's hits are not `merged`. `reranked` are their final scores, if a reranker gave any.
    """

    def __init__(
        self,
        batch: Batch,
        number: int,
        merged: Merged | None = None,
        reranked: Floats | None = None,
        passages: Mapping[int, JudgedPassage] | None = None,
        folded: Folded | None = None,
    ) -> None:
        self.from_merger = merged
        self._batch = batch
        self._number = number
        self._reranked = reranked
        self._passages = passages
        self._folded = folded
        self._snippets: dict[int, Snippet] = {}
        self._held: dict[int, Held] = {}

    @cached_property
    def merged(self) -> Merged:
        return self.from_merger or Merged.alone(self._batch.retrieved.best(self._number, self._batch.depth)[1])

    @property
    def ids(self) -> list[str]:
        batch = self._batch
        merged = self.merged
        by_lang = []
        for lang, index in enumerate(batch.indexes):
            start = batch.retrieved.hits.offsets.item(batch.lane(self._number, lang))
            by_lang.append(index.ids.at(batch.retrieved.hits.docs[start + merged.positions[merged.lists == lang]]))
        if len(by_lang) == 1:
            return by_lang[0]
        remaining = list(map(iter, by_lang))
        return [next(remaining[lang]) for lang in merged.lists.tolist()]

    @property
    def langs(self) -> list[str]:
        langs = [index.lang for index in self._batch.indexes]
        return [langs[lang] for lang in self.merged.lists.tolist()]

    @property
    def scores(self) -> list[float]:
        return list(self._scores.tolist())

    @property
    def translations(self) -> Mapping[str, Translation]:
        return self._batch.shown.translations(self._number) if self._batch.shown else {}

    @property
    def seconds(self) -> Mapping[str, float]:
        return self._batch.seconds

    @property
    def lang(self) -> str:
        return self._batch.lang

    @property
    def notes(self) -> Sequence[str]:
        return self._batch.notes

    @property
    def totals(self) -> Mapping[str, int]:
        return self._judge.totals

    @property
    def total(self) -> int:
        return self._judge.total

    @property
    def unknown(self) -> Sequence[str]:
        return self._judge.coverage.unknown

    def facets(self, names: Sequence[str], most: int) -> dict[str, dict[str, int]]:
        return self._judge.facets(names, most)

    def folders(self, folder: str, most: int) -> dict[str, int]:
        return self._judge.folders(folder, most)

    def __len__(self) -> int:
        if self.from_merger:
            return len(self.from_merger.scores)
        offsets = self._batch.retrieved.hits.offsets
        return int(min(offsets.item(self._number + 1) - offsets.item(self._number), self._batch.depth))

    def hit(self, at: int) -> Hit:
        lang = self.merged.lists.item(at)
        doc_id = self._batch.id_at(self._number, lang, self.merged.positions.item(at))
        details = Details(partial(self.evidence, at))
        return Hit(doc_id, self._batch.indexes[lang].lang, self._scores.item(at), at + 1, details)

    def evidence(self, at: int) -> Evidence:
        lang = self.merged.lists.item(at)
        position = self.merged.positions.item(at)
        return Evidence(
            retrieved=self._batch.retrieved,
            lane=self._batch.lane(self._number, lang),
            position=position,
            merged_score=self.merged.scores.item(at),
            score=self._scores.item(at),
            passage=(self._passages or {}).get(at),
            find_folded=partial(self._folded.into, lang, position, self._batch.indexes) if self._folded else tuple,
            plugin_names=self._batch.plugin_names,
            find_snippet=partial(self._snippet, at),
            find_held=partial(self._held_by, at),
        )

    def without_repeated_entries(self, k: int) -> "FoundHits":
        """Keeps the best `k`, with only the best entry of a document that is in several languages."""
        batch = self._batch
        merged = self.merged
        # Every other document gets a link that is its own.
        links = -np.arange(1, len(merged.scores) + 1)
        for lang, index in enumerate(batch.indexes):
            hits = np.flatnonzero(merged.lists == lang)
            docs, _ = batch.retrieved.best(batch.lane(self._number, lang), batch.depth)
            stored = index.links[docs[merged.positions[hits]]]
            links[hits[stored != 0]] = stored[stored != 0]
        _, firsts = np.unique(links, return_index=True)
        return FoundHits(batch, self._number, merged.take(np.sort(firsts)[:k]))

    def without(self, doc_id: str, k: int) -> "FoundHits":
        kept = np.flatnonzero([other != doc_id for other in self.ids])[:k]
        return FoundHits(self._batch, self._number, self.merged.take(kept), folded=self._folded)

    def rescored(self, scores: Floats, passages: Sequence[JudgedPassage], k: int) -> "FoundHits":
        """Keeps the best `k` by new scores. Ties go to the greater id. The first hits may have `passages`."""
        keys = list(zip(scores.tolist(), self.ids, strict=True))
        best = np.array(sorted(range(len(keys)), key=keys.__getitem__, reverse=True)[:k])
        placed = {at: passages[old] for at, old in enumerate(best.tolist()) if old < len(passages)}
        return FoundHits(self._batch, self._number, self.merged.take(best), scores[best], placed, self._folded)

    def __reduce__(self) -> tuple[object, ...]:
        first = [self.hit(at) for at in range(min(len(self), _PICKLED_IN_FULL))]
        evidence = b""
        if len(self) > len(first):
            batch = replace(self._batch, retrieved=self._batch.retrieved.of_query(self._number), shown=None, works=None)
            # It is pickled apart, so that the hits load even where the index or a user's own model cannot.
            with suppress(pickle.PicklingError, AttributeError, TypeError):
                evidence = pickle.dumps((batch, 0, self.from_merger, self._reranked, self._passages, self._folded))
        return ListedHits, (
            self.ids,
            self.langs,
            self.scores,
            self.totals,
            self.lang,
            first,
            self.translations,
            self.seconds,
            evidence,
            self.total,
            self.unknown,
            self.notes,
        )

    @property
    def _scores(self) -> Floats:
        return self.merged.scores if self._reranked is None else self._reranked

    def _snippet(self, at: int) -> Snippet:
        """Returns a hit's snippet. It makes the next few too, since they are usually wanted and then cost less."""
        if at not in self._snippets:
            page = slice(at, at + _PAGE)
            lanes = self._batch.lane(self._number, 0) + self.merged.lists[page].astype(np.int64)
            snippets = highlighted(self._batch.retrieved, lanes, self.merged.positions[page])
            self._snippets.update(enumerate(snippets, at))
        return self._snippets[at]

    def _held_by(self, at: int) -> Held:
        if at not in self._held:
            page = slice(at, at + _PAGE)
            held = self._judge.held_by(self.merged.lists[page].astype(np.int64), self.merged.positions[page])
            self._held.update(enumerate(held, at))
        return self._held[at]

    @cached_property
    def _judge(self) -> Judge:
        retrieved = self._batch.retrieved
        if retrieved.lattice.lane_count > retrieved.lattice.lang_count:
            retrieved = retrieved.of_query(self._number)
        return Judge(retrieved, self.lang, self._batch.standard, self._batch.works)


@dataclass(frozen=True)
class ListedHits:
    """Holds hits that a user built, or that have been pickled."""

    ids: list[str]
    langs: list[str]
    scores: list[float]
    totals: Mapping[str, int]
    lang: str = ""
    first: Sequence[Hit] = ()
    translations: Mapping[str, Translation] = field(default_factory=dict)
    seconds: Mapping[str, float] = field(default_factory=dict)
    evidence: bytes | None = None  # of the others, pickled; empty if it could not be
    work_count: int | None = None  # where a work in several languages counts in each of the totals
    unknown: Sequence[str] = ()
    notes: Sequence[str] = ()

    @property
    def total(self) -> int:
        return sum(self.totals.values()) if self.work_count is None else self.work_count

    def __len__(self) -> int:
        return len(self.ids)

    def __reduce__(self) -> tuple[object, ...]:
        return ListedHits, tuple(getattr(self, column.name) for column in fields(self))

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
