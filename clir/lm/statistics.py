"""What a text's n-grams are like: how many, how rare, how often new, and how near to Zipf's law."""

from dataclasses import dataclass

import numpy as np

from clir.lm.counts import Counts
from clir.lm.heldout import NgramMatches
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
    """Returns the statistics of each order, and its counts of counts N_r.

    Without a `test`, the unseen n-grams are those of a part of the text against the rest.
    """
    counts = Counts.of(text.corpus, order)
    spectra = [level.counts_of_counts() for level in counts.levels]
    unseen: list[float | None] = [None] * order
    if test:
        unseen = _unseen(counts, test.within(text.vocabulary))
    else:
        parts = text.split()
        if parts:
            del counts
            counted, held_out = parts
            unseen = _unseen(Counts.of(counted.corpus, order), held_out)
    statistics = [
        OrderStatistics(
            order=at + 1,
            distinct=int(spectrum[1:].sum()),
            total=int(spectrum @ np.arange(len(spectrum))),
            counts_of_counts=np.pad(spectrum, (0, RAREST))[1 : RAREST + 1].tolist(),
            unseen=unseen[at],
            zipf_slope=_zipf_slope(spectrum),
        )
        for at, spectrum in enumerate(spectra)
    ]
    return statistics, spectra


def ranked_counts(spectrum: Longs) -> tuple[Longs, Longs]:
    """Returns ranks that are evenly spaced on a logarithmic scale, and the count of the n-gram at each."""
    # This is the last rank that has each count, from the highest count down to 1.
    reached = np.cumsum(spectrum[:0:-1])
    ranks = reached
    if len(reached):
        ranks = np.unique(np.geomspace(1, reached[-1], 300).round().astype(np.int64))
    return ranks, len(spectrum) - 1 - np.searchsorted(reached, ranks)


def _zipf_slope(spectrum: Longs) -> float | None:
    """Returns the slope of log count against log rank, without the long flat tail of n-grams that were seen once."""
    ranks, counts = ranked_counts(spectrum)
    is_repeated = counts > 1
    if np.count_nonzero(is_repeated) < 2:
        return None
    slope, _ = np.polyfit(np.log(ranks[is_repeated]), np.log(counts[is_repeated]), 1)
    return float(slope)


def _unseen(counts: Counts, test: Sentences) -> list[float | None]:
    """Returns, for each order, the share of the test's n-grams that were never counted, or None if it has none."""
    sizes = test.corpus.lengths + 1
    places = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    shares: list[float | None] = []
    for matches in NgramMatches.by_order(counts, test.corpus):
        # Near its start, a sentence has no n-grams of the higher orders.
        ngram_counts = matches.counts[places + 2 >= matches.level.order]
        shares.append(float(np.mean(ngram_counts == 0)) if len(ngram_counts) else None)
    return shares
