"""Translates words through a third language: p(q|f) = Σ_e p(q|e) · p(e|f)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.index.language_index import LanguageIndex
from clir.pairs.pair import Side
from clir.runtime.arrays import Floats, Longs
from clir.settings import TranslationSettings
from clir.translation.hops import Hop
from clir.translation.provenance import Source
from clir.translation.rows import Rows
from clir.translation.sources.archive import ArchiveHop, archive_sources
from clir.translation.sources.guesses import Guesses, SurestTranslations
from clir.translation.sources.table import TableSource
from clir.translation.sources.words import Words, serving

_PIVOT_WORDS = 12
# Guessing at spellings and paraphrases is slow, so only the few pivot words near the best one's strength get it.
_STRONG_WORDS = 3
_NEAR_BEST = 0.1
# The exponent and the limit of the factor for how much commoner a pivot word is in the documents than in general.
_SUBJECT = 0.5
_MOST_KEYNESS = 20
_TINY = 1e-30


@dataclass(frozen=True)
class Pivot:
    """`first` leads into the pivot language and `second` from there.

    Any `documents` in the pivot language tell which of its words belong to the archive's subject.
    """

    first: Hop
    second: Hop
    documents: LanguageIndex | None


@dataclass(frozen=True)
class Pivots:
    """The strongest of the `ways` comes first. The index may also have `direct` tables, which skip the pivot."""

    ways: Sequence[Pivot]
    direct: Sequence[ArchiveHop]


class PivotSource:
    """Holds the pivots of each of some languages."""

    def __init__(self, routes: Sequence[Pivots], settings: TranslationSettings) -> None:
        by_rank = zip_longest(*(route.ways for route in routes))
        make = partial(_OnePivot, settings=settings)
        self._sources = [source for ways in by_rank for source in serving(make, ways)]
        self._direct = archive_sources([route.direct for route in routes])

    def translate(self, words: Words) -> Rows:
        rows = _averaged([source.translate(words) for source in self._sources])
        if not self._direct:
            return rows
        # The pivot has the archive's tables on its legs, so a direct one adds to it and takes nothing away.
        return Rows.summed([rows, *(archive.translate(words) for archive in self._direct)])


def _averaged(by_pivot: Sequence[Rows]) -> Rows:
    """Returns the weighted mean of the rows that several pivots give.

    A pivot counts for a word by how sure its best translation is, so one that lacks the word takes nothing away.
    """
    if len(by_pivot) == 1:
        return by_pivot[0]
    strengths = np.array([rows.highest(rows.channel * rows.forward) for rows in by_pivot])
    shares = strengths / np.maximum(strengths.sum(axis=0), _TINY)
    parts = []
    for rows, word_shares in zip(by_pivot, shares, strict=True):
        row_shares = rows.by_row(word_shares)
        parts.append(rows.scaled(row_shares, row_shares))
    return Rows.summed(parts)


class _OnePivot:
    """Holds one pivot for each of some languages."""

    def __init__(self, pivots: Sequence[Pivot], settings: TranslationSettings) -> None:
        # Most languages share their first hop, which is then taken once.
        first_hops = list(dict.fromkeys(pivot.first for pivot in pivots))
        self._first_numbers = np.array([first_hops.index(pivot.first) for pivot in pivots])
        self._first = TableSource(first_hops, settings)
        self._pivot_words = StringLists(hop.target.vocabulary.words for hop in first_hops)
        self._second = TableSource([pivot.second for pivot in pivots], settings)
        firsts = [pivot.first for pivot in pivots]
        self._guesses = Guesses(firsts, [pivot.second for pivot in pivots], self._second.targets, settings)
        documents = {pivot.first: pivot.documents for pivot in pivots}
        self._documents = [documents[hop] for hop in first_hops]
        self._pivot_sides = [hop.direction.doc for hop in first_hops]

    def translate(self, words: Words) -> Rows:
        into_pivot, inverse = Words(words.tokens, self._first_numbers[words.langs]).distinct()
        pivots = self._on_subject(into_pivot.langs, self._first.translate(into_pivot))
        pivots = pivots.surest(_PIVOT_WORDS).of_words(inverse).by_way_of(Source.PIVOT)
        strengths = pivots.channel * pivots.forward
        firsts = pivots.by_row(pivots.offsets[:-1])
        ranks = np.arange(len(firsts)) - firsts
        is_strong = (ranks < _STRONG_WORDS) & (strengths >= _NEAR_BEST * strengths[firsts])
        paths = [self._in_full(words, pivots.where(is_strong)), self._by_table(words, pivots.where(~is_strong))]

        training_counts = self._first.training_counts
        counts = training_counts.of_words(into_pivot, training_counts.find(into_pivot))[inverse]
        translations = Rows.summed(paths)
        surest = SurestTranslations(translations.where(translations.sources == Source.PIVOT))
        parts = [translations, surest.capping(surest.doubting(self._guesses.translate(words, counts)))]
        is_unseen = counts == 0
        if is_unseen.any():
            # A name may be in neither table, and yet be spelled in a way that the second can follow.
            parts.append(self._second.translate(words.where(is_unseen)).by_way_of(Source.SPELLING).among(is_unseen))
        return Rows.strongest(parts)

    def _on_subject(self, hops: Longs, pivots: Rows) -> Rows:
        """Moves each word's weight towards the pivot words that the documents use more than the training text does."""
        row_hops = pivots.by_row(hops)
        terms = self._first.targets.terms.take(row_hops, pivots.terms)
        factors = np.ones(len(terms))
        for number, documents in enumerate(self._documents):
            if documents:
                places = (row_hops == number).nonzero()[0]
                factors[places] = _keyness(terms.take(places), documents, self._pivot_sides[number]) ** _SUBJECT
        owners = pivots.owners
        before = np.bincount(owners, pivots.forward)[owners]
        after = np.bincount(owners, pivots.forward * factors)[owners]
        factors *= before / np.maximum(after, _TINY)
        return pivots.weighted(np.minimum(pivots.channel * factors, 1), pivots.forward * factors)

    def _in_full(self, words: Words, pivots: Rows) -> Rows:
        langs = pivots.by_row(words.langs)
        hops = self._first_numbers[langs]
        written = self._pivot_words.take(hops, pivots.terms)
        terms = self._first.targets.terms.take(hops, pivots.terms)
        distinct, inverse = Words(list(map(Token, written, terms)), langs).distinct()
        return pivots.then(self._second.translate(distinct).of_words(inverse))

    def _by_table(self, words: Words, pivots: Rows) -> Rows:
        hops = pivots.by_row(self._first_numbers[words.langs])
        return self._second.onward(words.langs, pivots, self._first.targets.terms.take(hops, pivots.terms))


def _keyness(terms: Strings, documents: LanguageIndex, training: Side) -> Floats:
    """Returns each term's count in the documents over the count that the training text would lead one to expect."""
    in_documents = documents.vocabulary.terms.find_all(terms)
    counts = np.where(in_documents < 0, 0, documents.postings.term_totals[in_documents])
    expected = training.training_counts(terms) * (documents.postings.token_count / training.token_count)
    return np.asarray(np.clip((counts + 0.5) / (expected + 0.5), 1 / _MOST_KEYNESS, _MOST_KEYNESS))
