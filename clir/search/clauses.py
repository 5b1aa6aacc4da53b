"""Finds the documents of one language that have a query's phrases and required words, and lack its excluded ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clir.analysis.analyser import Token
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.index.links import with_linked_flags
from clir.retrieval.phrase_matching import MOST_WORDS, holding_nearby, holding_phrase, holding_text
from clir.retrieval.trust import TRUSTED, trust_in
from clir.runtime.arrays import Flags, Ints
from clir.search.pinning import Pinner
from clir.translation.lattice import Lattice
from clir.translation.rows import Rows
from clir.translation.translator import Translator

# A hit is lost if a required word's translation is missed, so that needs less trust than an excluded word's.
_REQUIRED = 0.01
# Translation adds words between those of a phrase, and changes their order.
_SPARE_PLACES = 3
# A compound has at least this weight for each word that it stands for, and parts of at least so many bytes.
_LEAST_OF_COMPOUND = 0.1
_SHORTEST_PART = 3


class Clause(NamedTuple):
    """A hit must have one of some words or phrases, or must have none of them."""

    texts: tuple[str, ...]
    is_excluded: bool


@dataclass(frozen=True)
class ClauseFinder:
    """Finds the documents of one index that meet a clause.

    `lang_number` is that of the index's language among the translator's.
    """

    index: LanguageIndex
    translator: Translator
    lang_number: int
    pinner: Pinner

    def meeting(self, clauses: Sequence[Clause]) -> Flags:
        """Flags the documents that have something of each required clause."""
        flags = np.ones(self.index.doc_count, bool)
        for clause in clauses:
            holders = [] if clause.is_excluded else self._holders(clause)
            if holders:
                flags &= np.logical_or.reduce(holders)
        return flags

    def excluded_by(self, clauses: Sequence[Clause]) -> Flags:
        flags = np.zeros(self.index.doc_count, bool)
        for clause in clauses:
            if clause.is_excluded:
                # Documents of every language quote foreign words.
                as_typed = [holding_text(self.index, text) for text in clause.texts]
                flags |= np.logical_or.reduce([*self._holders(clause), *as_typed])
        return flags

    def _holders(self, clause: Clause) -> list[Flags]:
        """Returns the flags for each way to read each of the clause's texts."""
        return [
            self._holding(text, words, clause.is_excluded) for text in clause.texts for words in self._readings(text)
        ]

    @property
    def _is_own_language(self) -> bool:
        return self.index.lang == self.pinner.analyser.analyser.lang

    def _readings(self, text: str) -> list[list[Token]]:
        """Returns the sequences of words that a phrase may be.

        In another language stop words have no sure counterpart, and a compound may be written as its parts.
        """
        analyser = self.pinner.analyser
        ruled = self.pinner.ruled_words(text)
        words = self.index.analyser.tokens(text) if self._is_own_language else analyser.words(text, ruled)
        split = words
        if analyser.compounds and not (self._is_own_language or ruled):
            split = [part for word in words for part in analyser.compounds.parts(word) or [word]]
        if len(split) > MOST_WORDS:
            raise ClirError(f"a phrase cannot have more than {MOST_WORDS} words. Shorten it.")
        if split != words:
            return [words, split]
        return [words] if words else []

    def _holding(self, text: str, words: list[Token], is_excluded: bool) -> Flags:
        query = self.pinner.pinned([text], words)
        lanes: list[list[Token]] = [[] for _ in self.translator.routes]
        lanes[self.lang_number] = query.tokens
        lattice, _ = self.translator.translate(Lattice.of_lanes(lanes, len(lanes)), query.overrides[self.index.lang])
        trust = trust_in(lattice.rows, self.index.postings.document_frequencies[lattice.rows.terms])
        rows = lattice.rows
        is_trusted = trust >= (TRUSTED if is_excluded or self._is_own_language else _REQUIRED)
        if self._is_own_language:
            return holding_phrase(self.index, _terms_by_word(rows.where(is_trusted)))
        is_repeated = len({token.term for token in query.tokens}) < len(query.tokens)
        compounds = rows.terms[:0] if is_repeated else self._compounds(rows)
        terms = _terms_by_word(rows.where(is_trusted | np.isin(rows.terms, compounds)))
        return holding_nearby(self.index, terms, rows.word_count + _SPARE_PLACES, compounds)

    def _compounds(self, rows: Rows) -> Ints:
        """Returns the terms that stand for several of a phrase's words, and have one of their other terms inside."""
        terms, counts = np.unique(rows.terms[rows.channel >= _LEAST_OF_COMPOUND], return_counts=True)
        shared = terms[counts > 1]
        spellings = self.index.vocabulary.terms
        parts = [part for part in map(str.encode, spellings.at(terms)) if len(part) >= _SHORTEST_PART]
        is_compound = []
        for whole in map(str.encode, spellings.at(shared)):
            is_compound.append(any(part in whole and len(whole) - len(part) >= _SHORTEST_PART for part in parts))
        return np.compress(is_compound, shared)


def meeting_clauses(finders: Sequence[ClauseFinder], clauses: Sequence[Clause]) -> list[Flags]:
    """Returns the flags of each finder's documents. One in several languages is excluded by any of its parts."""
    excluded = with_linked_flags([(finder.index, finder.excluded_by(clauses)) for finder in finders])
    return [finder.meeting(clauses) & ~flags for finder, flags in zip(finders, excluded, strict=True)]


def _terms_by_word(rows: Rows) -> list[Ints]:
    return np.split(rows.terms, rows.offsets[1:-1])
