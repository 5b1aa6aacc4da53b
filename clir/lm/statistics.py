"""What a text's n-grams are like: how many, how rare, how often new, and how near to Zipf's law."""

from dataclasses import dataclass

import numpy as np

from clir.lm.counts import Counts
from clir.lm.heldout import Matches
from clir.lm.text import Sentences
from clir.runtime.arrays import Longs

RAREST = 5


@dataclass(frozen=True)
class OrderStatistics:
    order: int
    distinct: int
    total: int
    counts_of_counts: list[int]  # N₁ and up
    unseen: float | None  # the share of a test text's n-grams that the training text lacks
    zipf_slope: float | None


def describe(text: Sentences, test: Sentences | None, order: int) -> tuple[list[OrderStatistics], list[Longs]]:
    """Also each order's N_r. Without a `test`, unseen n-grams are those of a part of the text against the rest."""
    counts = Counts.of(text.corpus, order)
    spectra = [level.counts_of_counts() for level in counts.levels]
    unseen: list[float | None] = [None] * order
    if test:
        unseen = _unseen(counts, test.within(text.vocabulary))
    elif parts := text.split():
        del counts
        unseen = _unseen(Counts.of(parts[0].corpus, order), parts[1])
    return [
        OrderStatistics(
            at + 1,
            int(spectrum[1:].sum()),
            int(spectrum @ np.arange(len(spectrum))),
            np.pad(spectrum, (0, RAREST))[1 : RAREST + 1].tolist(),
            unseen[at],
            _zipf_slope(spectrum),
        )
        for at, spectrum in enumerate(spectra)
    ], spectra


def ranked_counts(spectrum: Longs) -> tuple[Longs, Longs]:
    """Ranks, evenly spaced on a logarithmic scale, and the count of the n-gram at each."""
    reached = np.cumsum(spectrum[:0:-1])
    ranks = np.unique(np.geomspace(1, reached[-1], 300).round().astype(np.int64)) if len(reached) else reached
    return ranks, len(spectrum) - 1 - np.searchsorted(reached, ranks)


def _zipf_slope(spectrum: Longs) -> float | None:
    """Of log count against log rank. The n-grams seen once are a long flat tail, and are left out."""
    ranks, counts = ranked_counts(spectrum)
    if np.count_nonzero(counts > 1) < 2:
        return None
    return float(np.polyfit(np.log(ranks[counts > 1]), np.log(counts[counts > 1]), 1)[0])


def _unseen(counts: Counts, test: Sentences) -> list[float | None]:
    sizes = test.corpus.lengths + 1
    places = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    # Near its start, a sentence has no n-grams of the higher orders.
    each = (found.counts[places + 2 >= found.level.order] for found in Matches.by_order(counts, test.corpus))
    return [float(np.mean(found == 0)) if len(found) else None for found in each]
