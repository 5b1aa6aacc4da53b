"""The tables that an index has learnt from its own documents, by mining or by induction.

Each is a part of the index, over the index's terms. It holds no sentence and no written word of the archive, and is
read through the index as it is now: a term that no document has any more is left out, with all its translations.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from clir.alignment.table import LexicalTable
from clir.analysis.analyser import Analyser
from clir.analysis.corpus import Corpus
from clir.analysis.provenance import stored_analyser, stored_label
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.language_index import LanguageIndex
from clir.index.postings import Postings
from clir.index.spellings import Spellings
from clir.pairs.pair import Direction, Side, pair_name
from clir.runtime.arrays import Flags, Longs, frozen, offsets_of, owners_of
from clir.settings import AnalysisSettings
from clir.storage.arrays import Arrays, arrays_of, nest, unnest
from clir.storage.store import Part

Kind = Literal["induced", "mined"]


def table_name(kind: Kind, langs: tuple[str, str]) -> str:
    return f"{kind}-{pair_name(*langs)}"


def is_table(name: str) -> bool:
    """Tells the name of a table from those of the other parts of an index."""
    return name.startswith(("induced-", "mined-"))


@dataclass(frozen=True)
class LearntSide:
    """Holds one language of a table. Its terms are sorted, and the other arrays have an item or a row for each."""

    terms: Strings
    words: Strings  # for a term from a general list of words; empty for one that only the archive has
    counts: Longs  # how often it was seen
    table: LexicalTable

    @classmethod
    def load(cls, part: Part, lang: str) -> "LearntSide":
        terms = Strings(**unnest(f"{lang}.terms", part.arrays))
        words = Strings(**unnest(f"{lang}.words", part.arrays))
        table = LexicalTable(**unnest(f"{lang}.table", part.arrays))  # type: ignore[arg-type]
        return cls(terms, words, part.arrays[f"{lang}.term_totals"], table)

    def arrays(self) -> Arrays:
        return {
            **nest("terms", self.terms.arrays()),
            **nest("words", self.words.arrays()),
            **nest("table", arrays_of(self.table)),
            "term_totals": self.counts,
        }

    def live_in(self, index: LanguageIndex | None) -> Flags:
        """Flags the terms that are general, or that some document of the index has."""
        is_general = np.diff(self.words.offsets) > 0
        if not index:
            return is_general
        is_indexed = index.vocabulary.terms.find_all(self.terms) >= 0
        return is_general | is_indexed

    def keeping(self, is_kept: Flags, is_other_kept: Flags) -> "LearntSide":
        """Returns it with only some of its terms, and some of the other language's."""
        rows = owners_of(self.table.offsets)
        cells = np.flatnonzero(is_kept[rows] & is_other_kept[self.table.given])
        kept = np.flatnonzero(is_kept)
        new_numbers = (np.cumsum(is_other_kept) - 1).astype(np.int32)
        sizes = np.bincount(rows[cells], minlength=len(is_kept))
        table = LexicalTable(
            frozen(offsets_of(sizes[kept])),
            frozen(new_numbers[self.table.given[cells]]),
            frozen(self.table.p_generated_given[cells]),
            frozen(self.table.p_given_generated[cells]),
        )
        return LearntSide(self.terms.take(kept), self.words.take(kept), frozen(self.counts[kept]), table)


def live_sides(sides: Mapping[str, LearntSide], indexes: Mapping[str, LanguageIndex]) -> dict[str, LearntSide]:
    """Takes out of both languages of a table the terms that are neither general nor in a document."""
    first, second = sides
    is_live = {lang: side.live_in(indexes.get(lang)) for lang, side in sides.items()}
    return {
        first: sides[first].keeping(is_live[first], is_live[second]),
        second: sides[second].keeping(is_live[second], is_live[first]),
    }


class ArchiveTable:
    """Shows a stored table as the index has it now. Its arrays are read when they are first needed."""

    def __init__(self, name: str, part: Part, indexes: Mapping[str, LanguageIndex], analysis: AnalysisSettings) -> None:
        _, first, second = name.split("-")
        self.langs = first, second
        self.part = part
        self.indexes = indexes
        self._analysis = analysis

    @property
    def is_usable(self) -> bool:
        """Tells whether both languages are still in the index, with the analysers that they had."""
        labels = {stored_label(self.indexes[lang].part) for lang in self.langs if lang in self.indexes}
        has_words = all(lang in self.indexes or lang == self.part.metadata["general"] for lang in self.langs)
        return has_words and labels == {stored_label(self.part)}

    @cached_property
    def live(self) -> dict[str, LearntSide]:
        return live_sides({lang: LearntSide.load(self.part, lang) for lang in self.langs}, self.indexes)

    def direction(self, query_lang: str, doc_lang: str) -> Direction:
        return Direction(self._sides[query_lang], self._sides[doc_lang])

    @cached_property
    def _sides(self) -> dict[str, Side]:
        return {lang: _ArchiveSide(stored_analyser(lang, self.part, self._analysis), self) for lang in self.langs}


class _ArchiveSide(Side):
    """Lets a table serve alone, for two languages that have no general pair."""

    def __init__(self, analyser: Analyser, table: ArchiveTable) -> None:
        super().__init__(analyser, table.part.arrays)
        self._table = table

    @property
    def _live(self) -> LearntSide:
        return self._table.live[self._lang]

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self._live.terms, self._written_words)

    @cached_property
    def forms(self) -> Forms:
        terms = frozen(np.arange(len(self.vocabulary), dtype=np.int32))
        return Forms(self.vocabulary.words, terms, self.term_totals).in_order()

    @cached_property
    def ngrams(self) -> CharacterNgrams:
        return CharacterNgrams.of(self.vocabulary.terms)

    @cached_property
    def spellings(self) -> Spellings:
        return Spellings.of(self.analyser, self.vocabulary.terms, self.forms)

    @cached_property
    def term_totals(self) -> Longs:
        return self._live.counts

    @cached_property
    def sentences(self) -> Postings:
        return Postings.of(Corpus(np.empty(0, np.int32), np.zeros(1, np.int64), len(self.vocabulary)))

    @cached_property
    def guarded_table(self) -> LexicalTable:
        return self._live.table

    @cached_property
    def phrases(self) -> None:
        return None

    @cached_property
    def _counts_in_sentences(self) -> tuple[Longs, int]:
        """Gives a total of 0, since the archive says nothing of how common a word is in general."""
        return self.term_totals, 0

    def _written_words(self) -> Strings:
        """Returns each term as the documents write it now, or else as the general list did."""
        general = self._live.words
        index = self._table.indexes.get(self._lang)
        if not index:
            return general
        terms = index.vocabulary.terms.find_all(self._live.terms)
        places = np.where(terms < 0, np.arange(len(general)), len(general) + terms)
        return (general + index.vocabulary.words).take(places)
