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
from clir.lm.contexts import Contexts, Words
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


class Level(NamedTuple):
    """The key of a node is its parent's number times 2³², plus the answer that leads to it."""

    questions: Ints  # of the level above
    nodes: ContextCounts


@dataclass(frozen=True)
class TreeModel:
    kind: ClassVar[str] = "tree"
    memory: ClassVar[int] = _FURTHEST_CLASS
    vocabulary: Vocabulary
    unigrams: Floats  # at the root
    classes: Ints
    levels: Sequence[Level]

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "TreeModel":
        text = recipe.closed(text)
        classes = cluster(text.corpus, recipe.settings.classes)
        contexts = Contexts.of_sentences(text.corpus)
        contexts = contexts.select(np.argsort(contexts.predicted, kind="stable"))
        left_out = (text.frequencies()[contexts.predicted] - 0.9) / len(contexts)
        nodes = np.zeros(len(contexts), np.int64)
        levels = list[Level]()
        while len(contexts) and len(levels) < _DEPTH:
            offsets = offsets_of(np.bincount(nodes))
            questions = np.zeros(len(offsets) - 1, np.int32)
            arrays = offsets, contexts.stream, contexts.ends, contexts.predicted, classes, left_out, questions
            over_rows(partial(_choose_questions, *arrays), offsets)
            keys = _keys(contexts, nodes, questions, classes)
            levels.append(Level(questions, ContextCounts.of(keys[keys >= 0], contexts.predicted[keys >= 0])))
            nodes = levels[-1].nodes.rows(keys)
            order = np.argsort(nodes, kind="stable")[np.count_nonzero(nodes < 0) :]
            contexts = contexts.select(order)
            nodes = nodes[order]
            left_out = left_out[order]
        return cls(text.vocabulary, text.unigrams(), classes, levels)

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "TreeModel":
        depths = [depth for depth in range(_DEPTH) if f"{depth}.questions" in arrays]
        levels = [Level(arrays[f"{d}.questions"], ContextCounts(**unnest(f"{d}.nodes", arrays))) for d in depths]
        return cls(vocabulary, arrays["unigrams"], arrays["classes"], levels)

    def arrays(self) -> Arrays:
        arrays = dict(arrays_of(self))
        for depth, (questions, nodes) in enumerate(self.levels):
            arrays |= {f"{depth}.questions": questions, **nest(f"{depth}.nodes", arrays_of(nodes))}
        return arrays

    def score(self, words: Words, contexts: Contexts) -> WordLogs:
        own = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        result = self.unigrams[own.predicted]
        nodes = np.zeros(len(own), np.int64)
        for questions, counts in self.levels:
            nodes = counts.rows(_keys(own, nodes, questions, self.classes))
            result = counts.smoothed(nodes, own.predicted, result)
        return WordLogs(np.log10(result), np.zeros(len(own), np.int32))


def _keys(contexts: Contexts, nodes: Longs, questions: Ints, classes: Ints) -> Longs:
    """Of the children. It is -1 at a leaf, and where the history is too short to answer."""
    asked = np.where(nodes >= 0, questions[nodes], 0)
    keys = np.full(len(nodes), -1)
    places = contexts.ends - abs(asked)
    answered = np.flatnonzero((asked != 0) & (places >= contexts.starts))
    words = contexts.stream[places[answered]]
    keys[answered] = nodes[answered] << 32 | np.where(asked[answered] > 0, words, classes[words])
    return keys


@kernel
def _choose_questions(
    offsets: Longs, stream: Ints, ends: Longs, predicted: Ints, classes: Ints, left_out: Floats, questions: Ints,
    first: int, last: int,
) -> None:  # fmt: skip
    """For some nodes, whose tokens are sorted by word. `left_out` goes from their probabilities to their children's."""
    scratch = np.zeros((max(len(classes), classes.max() + 1), 3), np.int32)
    for node in range(first, last):
        own = slice(offsets[node], offsets[node + 1])
        best = _LEAST_GAIN
        places = ends[own]
        lower = left_out[own].copy()
        answers = np.empty(len(places), np.int32)
        for question in range(-_FURTHEST_CLASS, _FURTHEST_WORD + 1):
            if not question:
                continue
            for at, place in enumerate(places):
                word = stream[max(place - abs(question), 0)]
                answers[at] = word if question > 0 else classes[word]
            if answers.min() == answers.max():
                continue
            found = _leave_one_out(answers, predicted[own], lower, scratch)
            gain = np.log(found / lower).sum()
            if gain > best:
                best = gain
                questions[node] = question
                for at in range(len(found)):
                    left_out[offsets[node] + at] = found[at]


@kernel
def _leave_one_out(answers: Ints, words: Ints, lower: Floats, scratch: Ints) -> Floats:
    """As `ContextCounts.smoothed`. For each answer, `scratch` counts tokens, types and the present word's tokens."""
    result = np.empty(len(answers))
    first = 0
    for at, answer in enumerate(answers):
        scratch[answer, 0] += 1
        scratch[answer, 1] += scratch[answer, 2] == 0
        scratch[answer, 2] += 1
        if at + 1 == len(words) or words[at + 1] != words[at]:
            for token in range(first, at + 1):
                result[token] = scratch[answers[token], 2] - 1
            for token in range(first, at + 1):
                scratch[answers[token], 2] = 0
            first = at + 1
    for at, answer in enumerate(answers):
        total = scratch[answer, 0] - 1
        types = scratch[answer, 1] - (result[at] == 0)
        result[at] = (max(result[at] - DISCOUNT, 0) + DISCOUNT * types * lower[at]) / total if total > 1 else lower[at]
    for answer in answers:
        scratch[answer, 0] = scratch[answer, 1] = 0
    return result
