"""The stored models of a language pair."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from clir.alignment.phrases import Phrases
from clir.alignment.table import LexicalTable
from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.postings import Postings
from clir.index.spellings import Spellings
from clir.lm.bigrams import Bigrams
from clir.lm.interface import TrainedModel
from clir.lm.models import load_model
from clir.lm.models.ngram import NgramModel
from clir.lm.query_scorer import QueryScorer
from clir.lm.stored_ngrams import BY_NODE, scorer_of
from clir.pairs.transliteration.model import Transliterator
from clir.runtime.arrays import Flags, Floats, Longs
from clir.storage.arrays import Arrays, ArrayWriter, MappedArrays, unnest
from clir.storage.compression import LARGE_PAGE, SMALL_PAGE
from clir.storage.guard import Guard

# Added to every word's count, so that a weak translation of an unseen word does not look like strong evidence.
_PRIOR_COUNT = 3
# A search reads rows from all over these. Mapped, they need no unpacking, and no memory of the process's own.
_MAPPED = re.compile(r"(table|phrases)\.(?!offsets).+")
_READ_BY_ROWS = re.compile(rf"pieces\.terms|lm\.ngram\.({'|'.join(BY_NODE)})")


class Side:
    """Holds what training learnt about one language of a pair. Each part is read when it is first needed.

    Term ids are those of `vocabulary`.
    """

    def __init__(
        self, analyser: Analyser, arrays: MappedArrays, offered: Callable[[Analyser, Vocabulary], Flags] | None = None
    ) -> None:
        self.analyser = analyser
        self._arrays = arrays
        self._lang = analyser.lang
        self._find_offered = offered

    @cached_property
    def is_offered(self) -> Flags | None:
        """Flags the terms that may be shown, unless all may."""
        return self._find_offered(self.analyser, self.vocabulary) if self._find_offered else None

    def offers(self, word: str) -> bool:
        if self.is_offered is None:
            return True
        terms = [self.vocabulary.terms.find(token.term) for token in self.analyser.tokens(word)]
        return all(term < 0 or self.is_offered[term] for term in terms)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary.load(self._arrays, f"{self._lang}.")

    @cached_property
    def forms(self) -> Forms:
        return Forms.load(self._arrays, f"{self._lang}.")

    @cached_property
    def ngrams(self) -> CharacterNgrams:
        return CharacterNgrams.load(self._arrays, f"{self._lang}.pieces")

    @cached_property
    def spellings(self) -> Spellings:
        return Spellings.load(self._arrays, f"{self._lang}.spellings")

    @cached_property
    def term_totals(self) -> Longs:
        """Returns how often each term was seen, in sentences and dictionary entries together."""
        return self._arrays[f"{self._lang}.term_totals"]

    @cached_property
    def token_count(self) -> int:
        return max(int(self.term_totals.sum()), 1)

    @cached_property
    def sentences(self) -> Postings:
        return Postings.load(self._arrays, f"{self._lang}.sentences")

    @cached_property
    def guarded_table(self) -> LexicalTable:
        """Returns the table that generates this language from the other. Check its guard before reading a row."""
        return LexicalTable(*self._in_rows("table", "given", "p_generated_given", "p_given_generated"))

    @property
    def table(self) -> LexicalTable:
        """Returns the same table as `guarded_table`, with every row ready to read."""
        guard = self.guarded_table.guard
        if guard:
            guard.check_all()
        return self.guarded_table

    @cached_property
    def phrases(self) -> Phrases | None:
        """Returns the phrases from this language to the other. A side that has learnt none may give None."""
        return Phrases(*self._in_rows("phrases", "contexts", "terms", "shares"))

    @cached_property
    def lm(self) -> TrainedModel | None:
        arrays = unnest(f"{self._lang}.lm", self._arrays)
        return load_model(arrays) if arrays else None

    @cached_property
    def bigrams(self) -> Bigrams | None:
        return Bigrams.load(self._arrays, f"{self._lang}.lm.{NgramModel.kind}")

    @cached_property
    def scorer(self) -> QueryScorer | None:
        name = f"{self._lang}.lm.{NgramModel.kind}"
        if f"{name}.logs" in self._arrays:
            return scorer_of(self._arrays, name)
        return QueryScorer(self.lm) if self.lm else None

    @cached_property
    def transliterator(self) -> Transliterator | None:
        """Returns the transliterator from this language to the other, if one was learnt."""
        arrays = unnest(f"{self._lang}.transliterator", self._arrays)
        return Transliterator.load(arrays) if arrays else None

    def training_counts(self, terms: Strings) -> Longs:
        """Returns how often training saw each term. Numbers count as never seen, since they need no table."""
        ids = self.vocabulary.terms.find_all(terms)
        first_bytes = terms.data[terms.offsets[:-1]]
        is_number = (first_bytes >= ord("0")) & (first_bytes <= ord("9"))
        return np.where((ids < 0) | is_number, 0, self.term_totals[ids])

    def general_probabilities(self, terms: Strings) -> Floats:
        """Returns each term's probability in the training sentences, or NaN if there were none."""
        ids = self.vocabulary.terms.find_all(terms)
        totals, total = self._counts_in_sentences
        counts = np.where(ids >= 0, totals[ids], 0)
        denominator = total + _PRIOR_COUNT if total else np.nan
        return np.asarray((counts + _PRIOR_COUNT) / denominator)

    @cached_property
    def _counts_in_sentences(self) -> tuple[Longs, int]:
        lengths = self._arrays[f"{self._lang}.sentences.doc_lengths"]
        return self._arrays[f"{self._lang}.sentences.term_totals"], int(lengths.sum(dtype=np.int64))

    def _in_rows(self, part: str, *columns: str) -> tuple[Any, ...]:
        """Returns the offsets of a stored part, its columns still unread, and the guard that reads their rows."""
        offsets = self._arrays[f"{self._lang}.{part}.offsets"]
        arrays, fills = self._arrays.unread(*(f"{self._lang}.{part}.{column}" for column in columns))
        return offsets, *arrays, Guard(offsets, fills, self._arrays.is_much_used)


def store_side(out: ArrayWriter, lang: str, arrays: Arrays) -> None:
    """Stores some of the arrays that `Side` reads."""
    for name, array in arrays.items():
        named = {f"{lang}.{name}": array}
        if _MAPPED.fullmatch(name):
            out.add(named)
        else:
            out.add_compressed(named, SMALL_PAGE if _READ_BY_ROWS.fullmatch(name) else LARGE_PAGE)


@dataclass(frozen=True)
class Direction:
    """Shows a pair from the language of the query."""

    query: Side
    doc: Side


def pair_name(lang: str, other: str) -> str:
    return "-".join(sorted([lang, other]))
