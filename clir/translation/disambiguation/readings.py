"""Finds the best whole translations of a query by the noisy channel: p(translation) · p(query | translation)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from clir.analysis.analyser import Token
from clir.runtime.arrays import Floats, Longs, offsets_of
from clir.settings import TranslationSettings
from clir.translation.disambiguation.contexts import ContextModel
from clir.translation.disambiguation.fit import STRETCH
from clir.translation.disambiguation.mixture import PathScorer, row_scorer
from clir.translation.disambiguation.paths import Paths, best_paths
from clir.translation.overrides import absent_term
from clir.translation.provenance import Source
from clir.translation.result import Reading
from clir.translation.rows import Rows

# The search is slow, and an experiment's variants ask for the same topics again.
_CACHED_STRETCHES = 5000
_LEAST_PROBABILITY = 1e-9


@dataclass(frozen=True)
class _Stretch:
    """The candidates of a few words in a row. Word `w` has `sizes[w]` of them, and at least one."""

    sizes: tuple[int, ...]
    tokens: tuple[Token, ...]
    terms: tuple[int, ...]  # in the context's texts
    probabilities: tuple[float, ...]
    in_phrase: tuple[bool, ...]

    def units(self) -> Longs:
        """Numbers the candidates. Those of several words share a number where a phrase becomes a single term."""
        units = np.arange(len(self.tokens))
        firsts: dict[str, int] = {}
        for place, token in enumerate(self.tokens):
            if self.in_phrase[place]:
                units[place] = firsts.setdefault(token.term, place)
        return units


class ReadingFinder:
    """Reads queries in one language. With `translation.rerank` off the table alone decides, by p(translation | query).

    Its methods take a query's words and their rows, in which `absent` has the words of the negative terms.
    """

    def __init__(self, context: ContextModel, settings: TranslationSettings) -> None:
        self._context = context
        self._settings = settings
        self._paths = lru_cache(_CACHED_STRETCHES)(self._find_paths)

    def readings(self, words: Sequence[Token], rows: Rows, absent: Sequence[Token]) -> tuple[Reading, ...]:
        """Returns the best whole translations, in order."""
        readings = [Reading((), 0.0, 0.0)]
        for stretch in self._stretches(words, rows, absent):
            paths = self._paths(stretch)
            unit_of = stretch.units().item
            longer = []
            for choices, table, lm in zip(paths.choices.tolist(), paths.table_scores, paths.lm_scores, strict=True):
                said = [stretch.tokens[next(same)].word for _, same in groupby(choices, unit_of)]
                for so_far in readings:
                    longer.append(Reading((*so_far.words, *said), so_far.table + float(table), so_far.lm + float(lm)))
            readings = sorted(longer, key=lambda reading: -reading.score)[: self._settings.nbest]
        return tuple(readings) if words else ()

    def votes(self, words: Sequence[Token], rows: Rows, absent: Sequence[Token]) -> Floats:
        """Returns the probability of the top paths through each row, over that of its word's best row."""
        votes = [np.empty(0)]
        for stretch in self._stretches(words, rows, absent):
            paths = self._paths(stretch)
            if self._settings.method == "best":
                paths = paths.best(1)
            beliefs = np.exp(paths.scores - paths.scores[0]).repeat(len(stretch.sizes))
            posteriors = np.bincount(paths.choices.ravel(), beliefs, len(stretch.tokens))
            best = np.maximum.reduceat(posteriors, offsets_of(list(stretch.sizes))[:-1])
            votes.append(posteriors / best.repeat(stretch.sizes))
        has_rows = rows.sizes > 0
        return np.concatenate(votes)[has_rows.repeat(np.maximum(rows.sizes, 1))]

    def _stretches(self, words: Sequence[Token], rows: Rows, absent: Sequence[Token]) -> list[_Stretch]:
        # A path needs something in each place, so a word with no rows stands for itself.
        absent = list(absent)
        empty = (rows.sizes == 0).nonzero()[0]
        stand_ins = np.array([absent_term(words[place], absent) for place in empty.tolist()], np.int32)
        sure = np.ones(len(empty))
        rows = rows.replaced(empty, Rows.of(np.arange(len(empty) + 1), stand_ins, sure, sure, Source.SPELLING))
        stretches = []
        for start in range(0, len(words), STRETCH):
            stretch_rows = rows.of_words(np.arange(start, min(start + STRETCH, len(words))))
            probabilities = np.minimum(stretch_rows.channel, 1) if self._settings.rerank else stretch_rows.forward
            stretch = _Stretch(
                tuple(stretch_rows.sizes.tolist()),
                tuple(self._context.collection.tokens(stretch_rows.terms, absent)),
                tuple(self._context.in_texts(stretch_rows.terms).tolist()),
                tuple(np.maximum(probabilities, _LEAST_PROBABILITY).tolist()),
                tuple((stretch_rows.sources == Source.PHRASE).tolist()),
            )
            stretches.append(stretch)
        return stretches

    def _find_paths(self, stretch: _Stretch) -> Paths:
        context = self._context
        count = self._settings.nbest
        by_word = np.split(np.array(stretch.probabilities), np.cumsum(stretch.sizes)[:-1])
        if not self._settings.rerank:
            return best_paths(by_word, None, count, swaps=False).best(count)
        arguments = context.gathered_texts, np.array(stretch.terms, np.int32), stretch.units(), self._settings
        scorer = PathScorer(row_scorer(context.lm, stretch.tokens), *arguments)
        paths = best_paths(by_word, scorer.score, count, swaps=True).best(count)
        if not context.network:
            return paths
        scorer = PathScorer(row_scorer(context.network, stretch.tokens), *arguments)
        logs = np.log([scorer.score(paths.choices, column) for column in range(len(stretch.sizes))])
        return replace(paths, lm_scores=logs.sum(axis=0)).best(count)
