"""Measures how well each candidate fits the query's other words, for all queries and languages at once.

The fit is p(candidate | the other words) / p(candidate), with each other word taken in all its likely senses.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from clir.analysis.analyser import Token
from clir.index.collections import Collections
from clir.lm.bigrams import BigramModels
from clir.lm.collection_triggers import Triggers, triggered
from clir.runtime.arrays import Flags, Floats, Ints, Longs, cuts_of, offsets_of
from clir.runtime.gathered import Columns
from clir.runtime.kernels import leaf_kernel
from clir.settings import TranslationSettings
from clir.translation.disambiguation.contexts import ContextModel
from clir.translation.disambiguation.mixture import mixed, row_scorer
from clir.translation.lattice import Lattice
from clir.translation.provenance import Source
from clir.translation.rows import Rows

# Triggers relate every word to every other, so a long query is read in stretches to keep the cost linear.
STRETCH = 16
# Few enough for their arrays to stay in the processor's cache.
_PAIRS_AT_ONCE = 1 << 17
# Rounding must not take a fit down to 0.
_LEAST_FIT = 1e-12
_PHRASE = int(Source.PHRASE)


class ContextFit:
    """Holds a context for each language of a lattice, or None where its words need no disambiguation."""

    def __init__(self, contexts: Sequence[ContextModel | None], settings: TranslationSettings) -> None:
        self._settings = settings
        self._has_context = np.array([context is not None for context in contexts])
        self._has_network = np.array([bool(context and context.network) for context in contexts])
        self._uses_networks = self._has_network.any()
        self._texts = Collections([context.texts if context else None for context in contexts])
        views = [context.collection.view if context else None for context in contexts]
        self._has_view = np.array([view is not None for view in views])
        self._uses_views = self._has_view.any()
        self._into_texts = Columns(np.int32, (view.into_index if view else None for view in views))
        self._bigrams = BigramModels([context.bigrams if context else None for context in contexts])
        self._other_models = [
            (lang, context) for lang, context in enumerate(contexts) if context and not context.bigrams
        ]
        self._into_bigrams = Columns(np.int32, (context.into_bigrams if context else None for context in contexts))

    def of(self, candidates: Lattice, absent: Sequence[Token]) -> Floats:
        """Returns the fit of each row. `absent` has the words of those with negative terms."""
        rows = candidates.rows
        is_start = (np.arange(rows.word_count) - candidates.bounds[candidates.slot_lanes]) % STRETCH == 0
        starts = is_start.nonzero()[0]
        langs = candidates.slot_langs[starts]
        stretches = np.append(starts, rows.word_count)
        row_bounds = rows.offsets[stretches]
        pair_offsets = offsets_of((row_bounds[1:] - row_bounds[:-1]) ** 2)
        if pair_offsets[-1] <= _PAIRS_AT_ONCE:
            return self._of_stretches(rows, stretches, langs, absent)
        fits = []
        for first, last in pairwise(cuts_of(pair_offsets, _PAIRS_AT_ONCE)):
            bounds = stretches[first : last + 1]
            some = rows.of_words(np.arange(bounds[0], bounds[-1]))
            fits.append(self._of_stretches(some, bounds - bounds[0], langs[first:last], absent))
        return np.concatenate(fits)

    def _of_stretches(self, rows: Rows, bounds: Longs, stretch_langs: Longs, absent: Sequence[Token]) -> Floats:
        """Returns the fit of each row. Stretch `s` has the words `bounds[s] : bounds[s + 1]` of `rows`."""
        settings = self._settings
        row_bounds = rows.offsets[bounds]
        sizes = row_bounds[1:] - row_bounds[:-1]
        langs = stretch_langs.repeat(sizes)
        terms = rows.terms
        if self._uses_views:
            terms = np.where(self._has_view[langs], self._into_texts.at(langs, terms, -1), terms)
        triggers = Triggers.among(self._texts, stretch_langs, terms, row_bounds, settings.trigger_limit)

        lm_words = self._into_bigrams.at(langs, rows.terms, -1)
        by_lm = partial(self._by_lm, rows.terms, lm_words, langs, absent)
        unigrams = by_lm(np.full(len(terms), -1), np.arange(len(terms)))
        alone = settings.lm_weight * unigrams + (1 - settings.lm_weight) * triggers.frequencies

        senses = np.empty(len(terms))
        earlier, later = np.empty((2, sizes @ sizes), np.int64)
        has_context = self._has_context[stretch_langs]
        count = _pair_senses(rows, bounds, has_context, alone, settings.least_sense, senses, earlier, later)
        earlier = earlier[:count]
        later = later[:count]
        bigrams = by_lm(earlier, later)
        fits = np.ones(len(terms))
        weights = settings.lm_weight, settings.trigger_weight
        _add_fits(rows, bounds, triggers, earlier, later, bigrams, senses, alone, *weights, fits)
        if self._uses_networks:
            owners = rows.owners
            # A lone word is unlike any text that a network knows, so any context at all would seem to suit it.
            mean_logs = np.bincount(owners, np.log(fits))[owners] / rows.sizes[owners]
            fits /= np.exp(np.maximum(mean_logs, 0) * self._has_network[langs])
        return fits

    def _by_lm(
        self, terms: Ints, lm_words: Ints, langs: Longs, absent: Sequence[Token], earlier: Longs, later: Longs
    ) -> Floats:
        """Returns p(later | earlier) for some pairs of rows. Either all of `earlier` are -1, for no word, or none."""
        probabilities = self._bigrams.probabilities(langs, lm_words, earlier, later)
        for lang, context in self._other_models:
            # Any other kind of model is given the words themselves.
            pairs = (langs[later] == lang).nonzero()[0]
            if len(pairs):
                in_lang = langs == lang
                score = row_scorer(context.network or context.lm, context.collection.tokens(terms[in_lang], absent))
                columns = [later[pairs]] if earlier[0] < 0 else [earlier[pairs], later[pairs]]
                probabilities[pairs] = score(offsets_of(in_lang)[np.column_stack(columns)])
        return probabilities


@leaf_kernel
def _pair_senses(
    rows: Rows,
    bounds: Longs,
    has_context: Flags,
    alone: Floats,
    least_sense: float,
    senses: Floats,
    earlier: Longs,
    later: Longs,
) -> int:
    """Pairs each likely sense with the rows of the other words in its stretch, and returns the number of pairs.

    It fills `senses` with p(row | its word) ∝ p(row) · p(word | row), among the rows that are near the word's best.
    """
    count = 0
    for stretch in range(len(has_context)):
        if not has_context[stretch]:
            continue
        for word in range(bounds[stretch], bounds[stretch + 1]):
            start = rows.offsets[word]
            stop = rows.offsets[word + 1]
            best = 0.0
            for row in range(start, stop):
                senses[row] = alone[row] * min(rows.channel[row], 1.0)
                best = max(best, senses[row])
            total = 0.0
            for row in range(start, stop):
                total += senses[row] if senses[row] >= least_sense * best else 0.0
            for sense in range(start, stop):
                if senses[sense] < least_sense * best:
                    continue
                senses[sense] /= total
                for row in range(rows.offsets[bounds[stretch]], rows.offsets[bounds[stretch + 1]]):
                    if not start <= row < stop:
                        earlier[count] = sense
                        later[count] = row
                        count += 1
    return count


@leaf_kernel
def _add_fits(
    rows: Rows,
    bounds: Longs,
    triggers: Triggers,
    earlier: Longs,
    later: Longs,
    bigrams: Floats,
    senses: Floats,
    alone: Floats,
    lm_weight: float,
    trigger_weight: float,
    fits: Floats,
) -> None:
    """Makes each of `fits`, which start at 1, the mean over the other words of Σ p(sense) · p(row|sense) / p(row).

    A word that has no rows says nothing, and so counts as 1 in that mean.
    """
    pair = 0
    for stretch in range(len(bounds) - 1):
        other_words = bounds[stretch + 1] - bounds[stretch] - 1
        while pair < len(earlier) and earlier[pair] < rows.offsets[bounds[stretch + 1]]:
            sense = earlier[pair]
            row = later[pair]
            by_triggers = triggered(triggers, sense, row)
            probability = mixed(bigrams[pair], triggers.frequencies[row], by_triggers, lm_weight, trigger_weight)
            if rows.terms[sense] == rows.terms[row] and rows.sources[sense] == rows.sources[row] == _PHRASE:
                # A compound stands for both words of its phrase, so it is said only once.
                probability = 1.0
            fits[row] += senses[sense] * (probability / alone[row] - 1) / other_words
            pair += 1
        for row in range(rows.offsets[bounds[stretch]], rows.offsets[bounds[stretch + 1]]):
            fits[row] = max(fits[row], _LEAST_FIT)
