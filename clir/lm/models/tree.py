"""A decision tree (Bahl, Brown, de Souza and Mercer, 1989), whose nodes ask for an earlier word or for its class.

Each answer has its own branch, whose distribution is smoothed with its parent's. A node asks whatever most raises the
likelihood of its tokens when each is left out of the counts in turn, and is a leaf if nothing does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from clir.analysis.vocabulary import Vocabulary
from clir.lm.clustering import cluster
from clir.lm.context_counts import DISCOUNT, ContextCounts
from clir.lm.contexts import Contexts, ContextWords
from clir.lm.interface import WordLogs
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Floats, Ints, Longs, offsets_of
from clir.runtime.kernels import kernel
from clir.runtime.threads import over_rows
from clir.storage.arrays import Arrays, arrays_of, nest, unnest

# Question q asks for the word q back, and -q for its class. A leaf has 0.
_FURTHEST_WORD = 4
_FURTHEST_CLASS = 8
_DEPTH = 8
_LEAST_GAIN = 1.0


class TreeLevel(NamedTuple):
    """Holds the nodes of one depth. A node's key is its parent's number times 2³², plus the answer that leads to it."""

    questions: Ints  # of the level above
    nodes: ContextCounts


@dataclass(frozen=True)
class TreeModel:
    kind: ClassVar[str] = "tree"
    memory: ClassVar[int] = _FURTHEST_CLASS
    vocabulary: Vocabulary
    unigrams: Floats  # at the root
    classes: Ints
    levels: Sequence[TreeLevel]

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "TreeModel":
        text = recipe.closed(text)
        classes = cluster(text.corpus, recipe.settings.classes)
        contexts = Contexts.of_sentences(text.corpus)
        contexts = contexts.select(np.argsort(contexts.predicted, kind="stable"))
        left_out = (text.frequencies()[contexts.predicted] - 0.9) / len(contexts)
        nodes = np.zeros(len(contexts), np.int64)
        levels = list[TreeLevel]()
        while len(contexts) and len(levels) < _DEPTH:
            offsets = offsets_of(np.bincount(nodes))
            questions = np.zeros(len(offsets) - 1, np.int32)
            arrays = offsets, contexts.stream, contexts.ends, contexts.predicted, classes, left_out, questions
            over_rows(partial(_choose_questions, *arrays), offsets)
            keys = _keys(contexts, nodes, questions, classes)
            has_child = keys >= 0
            levels.append(TreeLevel(questions, ContextCounts.of(keys[has_child], contexts.predicted[has_child])))
            nodes = levels[-1].nodes.rows(keys)
            # Tokens that reach no node sort first, and are dropped.
            order = np.argsort(nodes, kind="stable")[np.count_nonzero(nodes < 0) :]
            contexts = contexts.select(order)
            nodes = nodes[order]
            left_out = left_out[order]
        return cls(text.vocabulary, text.unigrams(), classes, levels)

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "TreeModel":
        levels = []
        for depth in range(_DEPTH):
            if f"{depth}.questions" in arrays:
                nodes = ContextCounts(**unnest(f"{depth}.nodes", arrays))
                levels.append(TreeLevel(arrays[f"{depth}.questions"], nodes))
        return cls(vocabulary, arrays["unigrams"], arrays["classes"], levels)

    def arrays(self) -> Arrays:
        arrays = dict(arrays_of(self))
        for depth, (questions, nodes) in enumerate(self.levels):
            arrays[f"{depth}.questions"] = questions
            arrays |= nest(f"{depth}.nodes", arrays_of(nodes))
        return arrays

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        contexts = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        probabilities = self.unigrams[contexts.predicted]
        nodes = np.zeros(len(contexts), np.int64)
        for questions, counts in self.levels:
            nodes = counts.rows(_keys(contexts, nodes, questions, self.classes))
            probabilities = counts.smoothed(nodes, contexts.predicted, probabilities)
        return WordLogs(np.log10(probabilities), np.zeros(len(contexts), np.int32))


def _keys(contexts: Contexts, nodes: Longs, questions: Ints, classes: Ints) -> Longs:
    """Returns the key of the child that each context goes to, or -1 at a leaf or if the history is too short."""
    asked = np.where(nodes >= 0, questions[nodes], 0)
    keys = np.full(len(nodes), -1)
    places = contexts.ends - abs(asked)
    answered = np.flatnonzero((asked != 0) & (places >= contexts.starts))
    words = contexts.stream[places[answered]]
    answers = np.where(asked[answered] > 0, words, classes[words])
    keys[answered] = (nodes[answered] << 32) | answers
    return keys


@kernel
def _choose_questions(
    offsets: Longs,
    stream: Ints,
    ends: Longs,
    predicted: Ints,
    classes: Ints,
    left_out: Floats,
    questions: Ints,
    first: int,
    last: int,
) -> None:
    """Sets the `questions` of the nodes `first : last`, each to the one with most gain in log likelihood.

    Node n has the tokens `offsets[n] : offsets[n + 1]`, sorted by word. `left_out` has each token's leave-one-out
    probability in its node, which is replaced by that in the child that it goes to.
    """
    scratch = np.zeros((max(len(classes), classes.max() + 1), 3), np.int32)
    for node in range(first, last):
        tokens = slice(offsets[node], offsets[node + 1])
        best = _LEAST_GAIN
        places = ends[tokens]
        lower = left_out[tokens].copy()
        answers = np.empty(len(places), np.int32)
        for question in range(-_FURTHEST_CLASS, _FURTHEST_WORD + 1):
            if not question:
                continue
            for at, place in enumerate(places):
                word = stream[max(place - abs(question), 0)]
                answers[at] = word if question > 0 else classes[word]
            if answers.min() == answers.max():
                continue
            probabilities = _leave_one_out(answers, predicted[tokens], lower, scratch)
            gain = np.log(probabilities / lower).sum()
            if gain > best:
                best = gain
                questions[node] = question
                for at in range(len(probabilities)):
                    left_out[offsets[node] + at] = probabilities[at]


@kernel
def _leave_one_out(answers: Ints, words: Ints, lower: Floats, scratch: Ints) -> Floats:
    """Returns what `ContextCounts.smoothed` would give each token, if that token were left out of the counts.

    The tokens are sorted by word. `scratch` is all zeros before and after. Meanwhile it has a row for each answer,
    which counts its tokens, its types and its tokens of the present word.
    """
    probabilities = np.empty(len(answers))
    # The first pass leaves in `probabilities` how many other tokens have the same answer and word.
    first = 0
    for at, answer in enumerate(answers):
        scratch[answer, 0] += 1
        scratch[answer, 1] += scratch[answer, 2] == 0
        scratch[answer, 2] += 1
        if at + 1 == len(words) or words[at + 1] != words[at]:
            for token in range(first, at + 1):
                probabilities[token] = scratch[answers[token], 2] - 1
            for token in range(first, at + 1):
                scratch[answers[token], 2] = 0
            first = at + 1
    for at, answer in enumerate(answers):
        others = probabilities[at]
        total = scratch[answer, 0] - 1
        types = scratch[answer, 1]
        if others == 0:
            types -= 1
        if total > 1:
            probabilities[at] = (max(others - DISCOUNT, 0) + DISCOUNT * types * lower[at]) / total
        else:
            probabilities[at] = lower[at]
    for answer in answers:
        scratch[answer, 0] = 0
        scratch[answer, 1] = 0
    return probabilities
