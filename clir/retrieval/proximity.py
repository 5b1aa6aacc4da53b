"""The costly parts of a model, which read a document's words in order: its opening, passages and nearby words."""

import math
from typing import NamedTuple

import numpy as np

from clir.analysis.corpus import Corpus
from clir.retrieval.query import Queries, Statistics
from clir.runtime.arrays import Floats, Ints, Longs, owners_of
from clir.runtime.kernels import kernel, leaf_kernel

_REACH = 3
# The word in place i has the share s / ((i + s − 1)(i + s)) of the opening, so the first s words have half of it.
_HALF_OF_OPENING = 12
# Of the query words that share a term. Without a bound, a query and a document that repeat it would cost their product.
_MOST_SHARING = 16


class _QueryTerms(NamedTuple):
    """Each term of each query word. Query `q` has the range `bounds[q] : bounds[q + 1]` of the other arrays."""

    bounds: Longs
    terms: Ints
    words: Longs  # by their places in the query
    lifts: Floats
    sureness: Floats


class Proximity(NamedTuple):
    """Has p(q|D) / (its background part) = 1 + count_odds[|D|] · c(q,D) / p(q|C) to start from, and improves on it.

    In that start, the passage is the whole document, the opening is empty and no match has a neighbour. So rescoring
    never lowers a score, and documents that are not rescored stay in their places below.
    """

    # The weight of each part of a document's model over that of the background, for each document.
    count_odds: Floats
    passage_odds: Floats
    opening_odds: Floats
    log_priors: Floats  # never below 0. The query's words share it, as a factor of their matches.
    passage_length: int
    nearby_weight: float

    def gains(self, texts: Corpus, bounds: Longs, queries: Queries, statistics: Statistics) -> tuple[Floats, Floats]:
        """What each text gains, where `bounds` has the range of each query's. Also the last one's gain by word."""
        words, strongest = queries.word_of_entry, queries.strongest_weights()
        # A word that feedback added has no place in the query, and so no neighbours.
        sureness = queries.weights / strongest[words] * ~queries.from_feedback[words]
        places = words - queries.bounds[owners_of(queries.bounds)][words]
        lifts = queries.weights / statistics.probabilities[words]
        entries = _QueryTerms(queries.offsets[queries.bounds], queries.terms, places, lifts, sureness)
        tokens = texts.tokens, texts.offsets, texts.term_count
        return _gains(self, *tokens, bounds, entries, queries.bounds, queries.query_weights)


@kernel
def _gains(
    model: Proximity, tokens: Ints, offsets: Longs, term_count: int, bounds: Longs, of_queries: _QueryTerms,
    word_bounds: Longs, all_weights: Floats,
) -> tuple[Floats, Floats]:  # fmt: skip
    """The entries of one term are chained. `first_entry` counts from 1, so that it can start as zeros."""
    count_odds, passage_odds, opening_odds, log_priors, width, nearby_weight = model
    entry_bounds, terms, words, lifts, sureness = of_queries
    first_entry, next_entry = np.zeros(term_count, np.int32), np.empty(len(terms), np.int32)
    sharing, gains, by_word = np.empty(len(terms), np.int32), np.zeros(len(offsets) - 1), np.empty(0)
    places, entries = np.empty(0, np.int64), np.empty(0, np.int64)
    for query in range(len(bounds) - 1):
        query_weights = all_weights[word_bounds[query] : word_bounds[query + 1]]
        powers, heaviest, weight = np.empty(len(query_weights)), 1.0, 0.0
        for word in range(len(powers)):
            heaviest, weight = max(heaviest, query_weights[word]), weight + query_weights[word]
        # Their scale does not change which passage is best, and high powers would overflow.
        for word in range(len(powers)):
            powers[word] = query_weights[word] / heaviest
        own_entries = range(entry_bounds[query], entry_bounds[query + 1])
        for entry in own_entries:
            before = first_entry[terms[entry]]
            sharing[entry] = 1 + (sharing[before - 1] if before else 0)
            if sharing[entry] <= _MOST_SHARING:
                next_entry[entry], first_entry[terms[entry]] = before, entry + 1
        whole, near, early = np.empty(len(query_weights)), np.empty(len(query_weights)), np.empty(len(query_weights))
        by_word, odds = np.empty(len(query_weights)), np.empty(len(query_weights))
        for row in range(bounds[query], bounds[query + 1]):
            text = tokens[offsets[row] : offsets[row + 1]]
            size, length = _matches(text, first_entry, next_entry, places, entries)
            if size > len(places):
                places, entries = np.empty(2 * size, np.int64), np.empty(2 * size, np.int64)
                _matches(text, first_entry, next_entry, places, entries)
            for word in range(len(query_weights)):
                whole[word] = near[word] = early[word] = 0
            for at in range(size):
                entry = entries[at]
                whole[words[entry]] += lifts[entry]
                shifted = places[at] + _HALF_OF_OPENING
                early[words[entry]] += lifts[entry] * _HALF_OF_OPENING / ((shifted - 1) * shifted)
                if sureness[entry]:
                    near[words[entry]] += lifts[entry] * _best_neighbour(at, places[:size], entries, words, sureness)
            for word in range(len(query_weights)):
                by_word[word] = 1 + count_odds[row] * (whole[word] + nearby_weight * near[word])
                by_word[word] += opening_odds[row] * early[word]
                # With little smoothing, rounding could take these below 1.
                odds[word] = max(by_word[word] - passage_odds[row] * whole[word] / length, 1.0)
            if length > width:
                added = passage_odds[row] / width
                _best_passage(places[:size], entries, words, lifts, added, width, powers, odds, by_word)
            prior = np.exp(log_priors[row] / max(weight, 1.0))
            for word in range(len(query_weights)):
                by_word[word] += (by_word[word] - 1) * (prior - 1)
                ratio = by_word[word] / (1 + count_odds[row] * whole[word])
                by_word[word] = query_weights[word] * np.log(ratio) if ratio != 1 else 0
                gains[row] += by_word[word]
        for entry in own_entries:
            first_entry[terms[entry]] = 0
    return gains, by_word


@leaf_kernel
def _matches(tokens: Ints, first_entry: Ints, next_entry: Ints, places: Longs, entries: Longs) -> tuple[int, int]:
    """Lists each match's place and entry, as far as there is room. Returns their number and the text's length.

    A multi-word term takes no place, and the text may be abridged.
    """
    size = length = 0
    for token in tokens:
        if token >= len(first_entry):
            length += token - len(first_entry)
            continue
        length += token >= 0
        entry = first_entry[np.uint32(max(token, ~token))]
        while entry:
            if size < len(places):
                places[size], entries[size] = length, entry - 1
            size += 1
            entry = next_entry[entry - 1]
    return size, length


@leaf_kernel
def _best_neighbour(at: int, places: Longs, entries: Longs, words: Longs, sureness: Floats) -> float:
    """The surest match within reach, on either side, of a word that is next to this one in the query."""
    best = 0.0
    for step in -1, 1:
        other = at + step
        while 0 <= other < len(places) and abs(places[other] - places[at]) <= _REACH:
            if places[other] != places[at] and abs(words[entries[other]] - words[entries[at]]) == 1:
                best = max(best, sureness[entries[other]])
            other += step
    return best


@leaf_kernel
def _best_passage(
    places: Longs, entries: Longs, words: Longs, lifts: Floats, added: float, width: int, powers: Floats, odds: Floats,
    best: Floats,
) -> None:  # fmt: skip
    """Sets `best` to each word's odds under the window of `width` places that scores most, if any beats it.

    `odds` begin as those of an empty window, and a match inside raises them by `added` times its lift. `lead` is the
    window's likelihood over the best so far, which needs no logarithm.
    """
    lead, end = 1.0, 0
    for word in range(len(odds)):
        lead *= power(odds[word] / best[word], powers[word])
    for start in range(len(places)):
        while end < len(places) and places[end] < places[start] + width:
            word, before = words[entries[end]], odds[words[entries[end]]]
            odds[word] += added * lifts[entries[end]]
            lead *= power(odds[word] / before, powers[word])
            end += 1
        if lead > 1:
            lead = 1.0
            for word in range(len(odds)):
                best[word] = odds[word]
        word, before = words[entries[start]], odds[words[entries[start]]]
        odds[word] = max(before - added * lifts[entries[start]], 1.0)
        lead *= power(odds[word] / before, powers[word])


@leaf_kernel
def power(ratio: float, exponent: float) -> float:
    """The usual weights of a query's words have roots that are far quicker."""
    if exponent == 1:
        return ratio
    if exponent == 0.5:
        return math.sqrt(ratio)
    return math.sqrt(math.sqrt(ratio)) if exponent == 0.25 else math.pow(ratio, exponent)
