"""Interleaved n-grams: runs of dates, numbers and names each have a model, and are one word in that of the rest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import MARK_NAMES, Contexts, ContextWords, Marks
from clir.lm.interface import WordLogs
from clir.lm.ngrams import Ngrams
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Flags, Floats, Ints, offsets_of
from clir.runtime.logs import quietly
from clir.storage.arrays import Arrays, arrays_of, nest, unnest

_DATE = re.compile(r"\W*(?:(?:1[89]|20)\d\d|\d+([./-])\d\d?\1\d+)\W*")
_ORDINARY_WORD, _DATE_WORD, _NUMBER_WORD, _NAME_WORD = range(4)


@dataclass(frozen=True)
class InterleavedModel:
    """Has an inner model for each kind of run, and an outer one whose first ids stand for those kinds.

    A run is as long as it can be, and never empty.
    """

    kind: ClassVar[str] = "interleaved"
    memory: ClassVar[None] = None
    vocabulary: Vocabulary
    parts: Ints  # of each term and mark: its model among `inner`, or -1
    outer: Ngrams
    inner: Sequence[Ngrams]

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "InterleavedModel":
        text = recipe.closed(text)
        corpus = text.corpus
        parts = _parts(text)
        token_parts = parts[corpus.tokens]
        begins = _begins(token_parts)
        begins[corpus.offsets[:-1]] = True
        # Of the three marks that end the outer ids, the first is the number of terms.
        outer_ids = _outer_ids(parts)
        outer = Corpus(outer_ids[corpus.tokens[begins]], offsets_of(begins)[corpus.offsets], int(outer_ids[-3]))
        inner = []
        for part in range(parts.max() + 1):
            inner_ids = _inner_ids(parts, part)
            within = token_parts == part
            offsets = np.flatnonzero(np.append(begins[within], True))
            runs = Corpus(inner_ids[corpus.tokens[within]], offsets, int(np.count_nonzero(parts == part)))
            with quietly():
                inner.append(Ngrams.train(runs, recipe.settings))
        return cls(text.vocabulary, parts, Ngrams.train(outer, recipe.settings), inner)

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "InterleavedModel":
        inner = [Ngrams.load(unnest(str(part), arrays)) for part in range(arrays["parts"].max() + 1)]
        return cls(vocabulary, arrays["parts"], Ngrams.load(arrays), inner)

    def arrays(self) -> Arrays:
        arrays = {**arrays_of(self), **self.outer.arrays()}
        for part, model in enumerate(self.inner):
            arrays |= nest(str(part), model.arrays())
        return arrays

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        contexts = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        parts = self.parts[contexts.stream]
        has_history = contexts.ends > contexts.starts
        last_part = np.where(has_history, np.append(parts, -1)[contexts.ends - 1], -1)
        predicted_part = self.parts[contexts.predicted]
        begins = _begins(parts)
        slots = offsets_of(begins)
        starts = np.where(has_history, slots.take(contexts.starts + 1, mode="clip") - 1, slots[contexts.ends])
        outer = Contexts(contexts.stream[begins], starts, slots[contexts.ends], contexts.predicted)
        outer = outer.renumbered(self._ids[-1])
        scores = self.outer.score(outer)
        probabilities = 10**scores.logs
        for part, model in enumerate(self.inner):
            marks = model.trie.marks
            inner = contexts.renumbered(self._ids[part])

            # A word that opens a run is the inner model's first, where neither the end nor <unk> may come.
            opens = (predicted_part == part) & (last_part != part)
            first = Contexts.after([marks.start], inner.predicted[opens])
            possible = 1 - _probabilities(model, first, marks.end) - _probabilities(model, first, marks.unknown)
            probabilities[opens] *= _probabilities(model, first) / possible

            # After a word of a run, the run goes on, or it ends and anything but another such run follows.
            follows = last_part == part
            within = inner.select(follows)
            going_on = _probabilities(model, within)
            not_again = 1 - _probabilities(self.outer, outer.select(follows), part)
            ending = _probabilities(model, within, marks.end) * probabilities[follows] / not_again
            probabilities[follows] = np.where(predicted_part[follows] == part, going_on, ending)
            probabilities[follows] /= 1 - _probabilities(model, within, marks.unknown)
        with np.errstate(divide="ignore"):
            return WordLogs(np.log10(probabilities), scores.orders)

    @cached_property
    def _ids(self) -> list[Ints]:
        """Returns the id of each term and mark in each inner model, and then in the outer one."""
        inner_ids = [_inner_ids(self.parts, part) for part in range(len(self.inner))]
        return [*inner_ids, _outer_ids(self.parts)]


def _parts(text: Sentences) -> Ints:
    """Returns the inner model of each term and mark, or -1. Only the kinds of word that the text has get one."""
    written = set(text.vocabulary.words)

    def kind_of(word: str) -> int:
        if any(map(str.isdigit, word)):
            return _DATE_WORD if _DATE.fullmatch(word) else _NUMBER_WORD
        # A name has a capital, and is never seen without one.
        if word[0].isupper() and word.lower() not in written:
            return _NAME_WORD
        return _ORDINARY_WORD

    kinds = np.array(list(map(kind_of, text.vocabulary.words)))
    seen_kinds = np.setdiff1d(kinds[text.corpus.term_frequencies() > 0], _ORDINARY_WORD)
    term_parts = np.where(np.isin(kinds, seen_kinds), np.searchsorted(seen_kinds, kinds), -1)
    mark_parts = [-1] * len(MARK_NAMES)
    return np.append(term_parts, mark_parts).astype(np.int32)


def _begins(parts: Ints) -> Flags:
    """Flags the tokens that are an ordinary word, or the first of a run."""
    return np.asarray((parts < 0) | (np.diff(parts, prepend=-1) != 0))


def _outer_ids(parts: Ints) -> Ints:
    is_ordinary = parts < 0
    return np.where(is_ordinary, parts.max() + is_ordinary.cumsum(), parts).astype(np.int32)


def _inner_ids(parts: Ints, part: int) -> Ints:
    """Returns each word's id in one inner model. A word outside it is the start mark, since a run begins after it."""
    counts = (parts == part).cumsum()
    return np.where(parts == part, counts - 1, Marks(int(counts[-1])).start).astype(np.int32)


def _probabilities(model: Ngrams, contexts: Contexts, word: int | None = None) -> Floats:
    """Returns the probability of each predicted word, or of `word` in its place."""
    if word is not None:
        contexts = replace(contexts, predicted=np.full_like(contexts.predicted, word))
    return np.asarray(10 ** model.score(contexts).logs)
