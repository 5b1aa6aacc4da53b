"""The first two orders of stored n-gram models, which are all that the default search reads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clir.analysis.strings import Strings
from clir.lm.query_scorer import LOWEST_LOG
from clir.lm.trie import child
from clir.runtime.arrays import Floats, Ints, Longs, Singles
from clir.runtime.gathered import Gathered
from clir.runtime.kernels import leaf_kernel
from clir.storage.arrays import MappedArrays
from clir.storage.guard import Guard, Guards


class _Arrays(NamedTuple):
    """Holds one model. Its arrays are indexed by node, as in `Trie` and `Ngrams`."""

    words: Ints
    children: Ints
    logs: Singles
    backoffs: Singles
    unknown: int
    unknown_penalty: float  # see `QueryScorer`


@dataclass(frozen=True)
class Bigrams:
    """Holds a model's unigrams and bigrams. The guard has a row for each word, with the bigrams that begin with it."""

    terms: Strings
    arrays: _Arrays
    guard: Guard

    @classmethod
    def load(cls, stored: MappedArrays, name: str) -> "Bigrams | None":
        """Returns None unless the model is one of n-grams that backs off from bigrams to unigrams in the usual way."""
        if f"{name}.logs" not in stored:
            return None
        levels = stored[f"{name}.levels"]
        if len(levels) < 4 or stored[f"{name}.flat"].any() or len(stored[f"{name}.fillers"]):
            return None
        names = [f"{name}.{column}" for column in ("words", "logs", "children", "backoffs")]
        arrays, fills = stored.unread(*names)
        words, logs, children, backoffs = arrays
        # Only the root and the unigrams are unpacked now. The guard unpacks a word's bigrams when they are needed.
        for fill, array in zip(fills, arrays, strict=True):
            fill(levels[:1], np.minimum(levels[2:3] + 1, len(array)))
        guard = Guard(children[1 : levels[2] + 1].astype(np.int64), fills[:2], stored.is_much_used)
        terms = Strings(stored[f"{name}.terms.data"], stored[f"{name}.terms.offsets"])
        unigrams = logs[1 : len(terms) + 2]
        rarest_log = max(float(unigrams.min()), LOWEST_LOG)
        penalty = max(float(unigrams[-1]) - rarest_log, 0.0)
        return cls(terms, _Arrays(words, children, logs, backoffs, len(terms), penalty), guard)


class BigramModels:
    """Holds a model for each language, or None. Words are their ids in it, or -1 if it does not know them."""

    def __init__(self, models: Sequence[Bigrams | None]) -> None:
        self._arrays = Gathered[_Arrays](_Arrays, (model.arrays if model else None for model in models))
        self._guards = Guards(enumerate(model.guard if model else None for model in models))
        self._unknown = [model.arrays.unknown if model else 0 for model in models]

    def probabilities(self, langs: Longs, words: Ints, earlier: Longs, later: Longs) -> Floats:
        """Returns p(later | earlier) for some pairs of places in `words`. With the earlier place -1 it is p(later)."""
        for lang, guard in self._guards.pending():
            guard.check(np.where(words < 0, self._unknown[lang], words)[langs == lang])
        logs = np.empty(len(later), np.float32)
        _fill_logs(self._arrays, langs, words, earlier, later, logs)
        return np.asarray(np.exp(math.log(10) * np.maximum(logs, LOWEST_LOG)), float)


@leaf_kernel
def _fill_logs(
    models: Gathered[_Arrays], langs: Longs, words: Ints, earlier: Longs, later: Longs, logs: Singles
) -> None:
    """Sets `logs[i]` to log₁₀ p(words[later[i]] | words[earlier[i]]), or to 0 if the language has no model.

    `langs` and `words` have an item for each place, and the other arrays have one for each pair.
    """
    for pair in range(len(logs)):
        model = models[langs[later[pair]]]
        logs[pair] = 0
        if len(model.logs) == 0:
            continue
        word = words[later[pair]] + 0  # adding 0 widens it to the type of `model.unknown`
        if word < 0:
            word = model.unknown
            logs[pair] -= model.unknown_penalty
        node = word + 1
        if earlier[pair] >= 0:
            history = words[earlier[pair]] + 1
            if history == 0:
                history = model.unknown + 1
            bigram = child(model.words, model.children, history, word)
            if bigram >= 0:
                node = bigram
            else:
                logs[pair] += model.backoffs[history]
        logs[pair] += model.logs[node]
