"""Any language model, as the stages of a search need it: to choose among the words that a query might have."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, ContextWords
from clir.lm.interface import Predictor
from clir.runtime.arrays import Floats, Longs

# No word is ruled out, whatever the model says.
LOWEST_LOG = -15.0
_SAMPLE = 2000


class RowScorer(Protocol):
    def __call__(self, rows: Longs, column: int = -1) -> Floats:
        """Returns the probability of one word of each row. The rows name the tokens by their places."""


class QueryScorer:
    def __init__(
        self,
        model: Predictor,
        over_terms: bool = True,
        reader: Analyser | None = None,
        prepare: Callable[[ContextWords], None] = lambda words: None,
    ) -> None:
        """Wraps a model that is over terms, or without `over_terms` over words as they were written, in any case.

        A `reader` is the model's analyser, if its terms differ from the query's. `prepare` is called with the words
        that histories will be made of.
        """
        self._reader = reader
        self._prepare = prepare
        self.model = model
        self._over_terms = over_terms

    def among(self, written: Sequence[str], terms: Sequence[str]) -> RowScorer:
        """Returns a scorer of rows of these tokens, each of which is given as a written word and as a term."""
        vocabulary = self.model.vocabulary
        if self._reader:
            terms = list(map(self._reader.term, written))
        names = terms if self._over_terms else [_as_known(word, vocabulary) for word in written]
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        words = ContextWords(Strings.of(numbers))
        ids = np.fromiter(map(numbers.__getitem__, names), np.int32, len(names))
        self._prepare(words)
        is_unknown = None if vocabulary is None else words.ids_in(vocabulary.terms) == len(vocabulary)

        def score(rows: Longs, column: int = -1) -> Floats:
            contexts = Contexts.of_rows(ids.take(rows), column)
            scores = self.model.score(words, contexts)
            if is_unknown is None:
                logs = np.where(scores.orders > 0, scores.logs, LOWEST_LOG)
            else:
                logs = scores.logs - self._unknown_penalty * is_unknown.take(contexts.predicted)
            return np.asarray(np.exp(np.log(10) * np.maximum(logs, LOWEST_LOG)))

        return score

    @cached_property
    def _unknown_penalty(self) -> float:
        """Returns how much likelier <unk> is than a rare word, as a logarithm.

        Some models give <unk> the mass of all unknown words, but any one of those is no likelier than a rare word.
        """
        assert self.model.vocabulary is not None
        known = self.model.vocabulary.terms
        stride = len(known) // _SAMPLE + 1
        words = ContextWords(known.take(np.arange(0, len(known), stride)))
        logs = self.model.score(words, Contexts.after([], range(words.marks.end))).logs
        return max(float(logs[-1] - max(logs.min(), LOWEST_LOG)), 0.0)


def _as_known(word: str, vocabulary: Vocabulary | None) -> str:
    """Returns the word in a case that the vocabulary has, or else as it is."""
    if vocabulary is None:
        return word
    for spelling in word, word.lower(), word.capitalize(), word.upper():
        if vocabulary.terms.find(spelling) >= 0:
            return spelling
    return word
