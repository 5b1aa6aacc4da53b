"""The stored models of a language pair."""

from dataclasses import dataclass

import numpy as np

from clir.alignment.phrases import Phrases
from clir.alignment.table import LexicalTable
from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.postings import Postings
from clir.index.spellings import Spellings
from clir.lm.interface import TrainedModel
from clir.lm.models import load_model, stored_arrays
from clir.runtime.arrays import Floats, Longs
from clir.settings import TranslationSettings
from clir.storage.arrays import Arrays, MappedArrays, arrays_of, nest, unnest
from clir.translation.sources.spelling import SpellingSource
from clir.translation.transliteration.model import Transliterator

# Added to every word's count, so that a weak translation of an unseen word does not look like strong evidence.
_PRIOR_COUNT = 3


@dataclass(frozen=True)
class Side:
    """What training learned about one language of a pair. Term ids are those of `vocabulary`."""

    analyser: Analyser
    vocabulary: Vocabulary
    forms: Forms
    ngrams: CharacterNgrams
    term_totals: Longs  # in sentences and dictionary entries together
    sentences: Postings
    table: LexicalTable  # this language generated, the other given
    phrases: Phrases | None  # from this language to the other; format 1 has none
    lm: TrainedModel | None
    transliterator: Transliterator | None  # from this language to the other
    spellings: Spellings

    @classmethod
    def load(cls, analyser: Analyser, arrays: MappedArrays) -> "Side":
        lang = analyser.lang
        lm, transliterator = unnest(f"{lang}.lm", arrays), unnest(f"{lang}.transliterator", arrays)
        phrases = unnest(f"{lang}.phrases", arrays)
        return cls(
            analyser,
            Vocabulary.load(arrays, f"{lang}."),
            Forms.load(arrays, f"{lang}."),
            CharacterNgrams.load(arrays, f"{lang}.pieces"),
            arrays[f"{lang}.term_totals"],
            Postings.load(arrays, f"{lang}.sentences"),
            LexicalTable(**unnest(f"{lang}.table", arrays)),
            Phrases(**phrases) if phrases else None,
            load_model(lm) if lm else None,
            Transliterator.load(transliterator) if transliterator else None,
            Spellings.load(arrays, f"{lang}.spellings"),
        )

    def arrays(self) -> Arrays:
        return {
            **self.vocabulary.arrays(),
            **self.forms.arrays(),
            "term_totals": self.term_totals,
            **nest("sentences", arrays_of(self.sentences)),
            **nest("table", arrays_of(self.table)),
            **nest("phrases", arrays_of(self.phrases) if self.phrases else {}),
            **nest("lm", stored_arrays(self.lm) if self.lm else {}),
            **nest("spellings", self.spellings.arrays()),
            **nest("pieces", self.ngrams.arrays()),
            **nest("transliterator", self.transliterator.arrays() if self.transliterator else {}),
        }

    def as_source(self, settings: TranslationSettings) -> SpellingSource:
        return SpellingSource(self.analyser, self.vocabulary, self.ngrams, settings)

    def training_counts(self, terms: Strings) -> Longs:
        """How often training saw each word. Numbers count as never seen, since they need no table."""
        ids, first_bytes = self.vocabulary.terms.find_all(terms), terms.data[terms.offsets[:-1]]
        return np.where((ids < 0) | ((first_bytes >= ord("0")) & (first_bytes <= ord("9"))), 0, self.term_totals[ids])

    def general_probabilities(self, terms: Strings) -> Floats:
        """Each word's probability in the training sentences; NaN if there were none."""
        ids, total = self.vocabulary.terms.find_all(terms), self.sentences.token_count
        counts = np.where(ids >= 0, self.sentences.term_totals[ids], 0)
        return np.asarray((counts + _PRIOR_COUNT) / (total + _PRIOR_COUNT if total else np.nan))


@dataclass(frozen=True)
class Direction:
    """A pair, seen from the language of the query."""

    query: Side
    doc: Side


def pair_name(lang: str, other: str) -> str:
    return "-".join(sorted([lang, other]))
