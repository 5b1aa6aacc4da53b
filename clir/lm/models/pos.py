"""A part-of-speech model (Jelinek, 1990): p(w|h) = Σ p(w | tag) · p(tag | earlier tags), over all ways to tag h."""

from dataclasses import dataclass, replace
from itertools import product
from typing import ClassVar

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.vocabulary import Vocabulary
from clir.errors import ClirError
from clir.lm.clustering import cluster
from clir.lm.contexts import Contexts, ContextWords, Marks
from clir.lm.interface import WordLogs
from clir.lm.ngrams import Ngrams
from clir.lm.prefixes import Prefixes
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Floats, Ints, Longs, Singles, frozen
from clir.runtime.kernels import kernel
from clir.runtime.logs import logger_of
from clir.storage.arrays import Arrays, arrays_of

log = logger_of(__name__)

# The table of transitions grows with the cube of the number of tags.
_INDUCED_TAGS = 50
_MOST_TAGS = 200


@dataclass(frozen=True)
class PosModel:
    """Has the text's tags, then one for the end mark and one for the start mark. In a history, -1 is no tag."""

    kind: ClassVar[str] = "pos"
    memory: ClassVar[None] = None
    vocabulary: Vocabulary
    transitions: Singles  # p(c | a, b) at [a, b, c]
    emissions: Singles  # p(word | tag) at [word, tag]

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "PosModel":
        text = recipe.closed(text)
        tagged, tags = _tagged(text, min(recipe.settings.classes, _INDUCED_TAGS))
        if tags.term_count > _MOST_TAGS:
            raise ClirError(f"the text has {tags.term_count:,} tags, and the most is {_MOST_TAGS}. Give it UPOS tags.")
        ngrams = Ngrams.train(tags, replace(recipe.settings, order=min(recipe.settings.order, 3)))
        return cls(text.vocabulary, _transitions(ngrams), _emissions(text, tagged, tags))

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "PosModel":
        return cls(vocabulary, arrays["transitions"], arrays["emissions"])

    def arrays(self) -> Arrays:
        return arrays_of(self)

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        contexts = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        prefixes = Prefixes.of(contexts, Marks(len(self.vocabulary)).start)
        tags = _next_tags(prefixes.tokens, prefixes.offsets, frozen(self.transitions), frozen(self.emissions))
        logs = prefixes.logs(tags, self.emissions, contexts.predicted)
        return WordLogs(logs, np.zeros(len(contexts), np.int32))


def _tagged(text: Sentences, induced_count: int) -> tuple[Corpus, Corpus]:
    """Returns the sentences that have tags, and those tags, which are numbered without gaps."""
    has_tags = np.zeros(0, bool)
    if text.tags is not None:
        has_tags = text.tags.tokens[text.tags.offsets[:-1]] >= 0
    if text.tags is not None and has_tags.any():
        words = text.corpus.select(has_tags)
        tags = text.tags.select(has_tags).tokens
    else:
        log.info("the text has no tags, as CoNLL-U would, so up to %d are induced", induced_count)
        words = text.corpus
        tags = cluster(text.corpus, induced_count)[text.corpus.tokens]
    used, numbers = np.unique(tags, return_inverse=True)
    return words, Corpus(numbers.astype(np.int32), words.offsets, len(used))


def _transitions(ngrams: Ngrams) -> Singles:
    marks = ngrams.trie.marks
    tags = [*range(marks.unknown), marks.end, marks.start]
    rows = np.array(list(product([*tags, -1], [*tags, -1], tags)), np.int32)
    contexts = Contexts.of_rows(rows)
    # A history begins after its last -1.
    skipped = np.select([rows[:, 1] < 0, rows[:, 0] < 0], [2, 1], default=0)
    logs = ngrams.score(replace(contexts, starts=contexts.starts + skipped)).logs
    table = 10 ** logs.reshape(-1, len(tags))
    # No tag is unknown, so the others share what smoothing has kept for that.
    table /= table.sum(axis=1, keepdims=True)
    return np.asarray(table.reshape(len(tags) + 1, len(tags) + 1, -1), np.float32)


def _emissions(text: Sentences, tagged: Corpus, tags: Corpus) -> Singles:
    """Returns p(word | tag), from c(word) · p(tag | word).

    A word that was never tagged is taken to be like the rarest that were.
    """
    counts = np.zeros((len(text.vocabulary) + 3, tags.term_count + 2))
    np.add.at(counts, (tagged.tokens, tags.tokens), 1)
    totals = counts.sum(axis=1)
    is_rarest = totals == totals[totals > 0].min()
    counts[totals == 0] = counts[is_rarest].sum(axis=0)
    frequencies = np.maximum(text.frequencies()[:-1], 1)
    counts[:-2] *= (frequencies / counts[:-2].sum(axis=1))[:, None]
    # The end mark and the start mark each have a tag to themselves.
    counts[-2:] = np.eye(counts.shape[1])[-2:]
    return np.asarray(counts / counts.sum(axis=0), np.float32)


@kernel
def _next_tags(tokens: Ints, offsets: Longs, transitions: Singles, emissions: Singles) -> Floats:
    """Returns a row for each token, with p(tag | the tokens before it), by the forward algorithm over pairs of tags.

    `belief[a, b]` is the probability that the last two tags were a and b, and `onward[b, c]` is Σ_a belief[a, b] ·
    transitions[a, b, c].
    """
    size = emissions.shape[1]
    next_tags = np.zeros((len(tokens), size))
    belief = np.empty((size + 1, size + 1))
    onward = np.empty((size + 1, size))
    for run in range(len(offsets) - 1):
        belief[:] = 0
        belief[-1, -1] = 1
        for place in range(offsets[run], offsets[run + 1]):
            onward[:] = 0
            for a in range(size + 1):
                for b in range(size + 1):
                    if belief[a, b]:
                        for c in range(size):
                            onward[b, c] += belief[a, b] * transitions[a, b, c]
            word_emissions = emissions[tokens[place]]
            for b in range(size + 1):
                for c in range(size):
                    next_tags[place, c] += onward[b, c]
                    belief[b, c] = onward[b, c] * word_emissions[c]
            belief[:, -1] = 0
            if not belief.any():  # the word cannot follow, as the start mark never can, so the history begins with it
                for c in range(size):
                    belief[-1, c] = word_emissions[c]
            belief /= belief.sum()
    return next_tags
