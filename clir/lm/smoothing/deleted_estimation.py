"""Deleted estimation (Jelinek and Mercer, 1985): r* = (T_r¹ + T_r²) / (N_r¹ + N_r²).

The text is split in two. T_r counts, in the other half, the N_r n-grams that one half has r times.
"""

from dataclasses import replace

import numpy as np

from clir.lm.contexts import Contexts
from clir.lm.counts import Counts, Level
from clir.lm.heldout import HeldOut
from clir.lm.smoothing.estimates import Estimate, Smoothing, fallback, from_adjusted, unseen_ngrams
from clir.runtime.arrays import Floats, Ints
from clir.settings import LmSettings

# With fewer n-grams than this, r* is noise. Such a count loses as much as the last one that had enough.
_FEWEST_NGRAMS = 50
_FALLBACK_DISCOUNT = 0.5
_SENTENCES_AT_ONCE = 20_000


def smooth(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    half = _count_first_half(counts)
    tables = []
    failed = []
    for level in counts.levels:
        first = half[counts.trie.level(level.order)]
        ngrams, occurrences = _tally(level, first, level.counts - first, counts.outcomes)
        tables.append(adjusted_counts(ngrams, occurrences))
        failed.append(not _is_reliable(ngrams, occurrences)[1])
    notes = fallback("deleted estimation", f"each count there loses {_FALLBACK_DISCOUNT}", failed)

    def estimate(level: Level) -> Estimate:
        return from_adjusted(level, tables[level.order - 1], counts.outcomes)

    return Smoothing("flat", counts, estimate, notes)


def adjusted_counts(ngrams: Floats, occurrences: Floats) -> Floats:
    """Returns r* for each r, from N_r and T_r."""
    r = np.arange(len(ngrams))
    adjusted = occurrences / np.maximum(ngrams, 1)
    is_reliable = np.append(_is_reliable(ngrams, occurrences)[1:], False)
    first_sparse = 1 + int(np.argmin(is_reliable))
    last_reliable = first_sparse - 1
    discount = last_reliable - adjusted[last_reliable] if last_reliable else _FALLBACK_DISCOUNT
    adjusted[first_sparse:] = r[first_sparse:] - discount
    adjusted[0] = max(occurrences[0], 1) / max(ngrams[0], 1)
    return adjusted


def _is_reliable(ngrams: Floats, occurrences: Floats) -> Floats:
    return np.logical_and(ngrams >= _FEWEST_NGRAMS, occurrences > 0)


def _tally(level: Level, first: Ints, second: Ints, outcomes: int) -> tuple[Floats, Floats]:
    """Returns N_r and T_r, summed over both ways round."""
    size = int(level.counts.max(initial=1)) + 1
    ngrams = np.zeros(size)
    occurrences = np.zeros(size)
    for counted, other in (first, second), (second, first):
        half = replace(level, counts=counted)
        ngrams[1:] += half.counts_of_counts(size - 1)[1:]
        ngrams[0] += unseen_ngrams(half, outcomes)
        has_seen_history = np.repeat(half.totals() > 0, np.diff(level.bounds))
        occurrences += np.bincount(counted, np.where(has_seen_history, other, 0), size)
    return ngrams, occurrences


def _count_first_half(counts: Counts) -> Ints:
    """Returns each node's count in the first half of the text."""
    half = np.zeros(counts.trie.levels[-1], np.int32)
    middle = len(counts.corpus) // 2
    for start in range(0, middle, _SENTENCES_AT_ONCE):
        part = counts.corpus.between(start, min(start + _SENTENCES_AT_ONCE, middle))
        _, nodes = counts.trie.match(Contexts.of_sentences(part))
        np.add.at(half, nodes[nodes >= 0], np.int32(1))
    return half
