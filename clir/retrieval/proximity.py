"""The costly parts of a model, which read a document's words in order: its opening, passages and nearby words."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clir.kernels import Floats, Ints, Longs, kernel, leaf_kernel, owners_of
from clir.retrieval.query import Queries, Statistics
from clir.text.corpus import Corpus

_REACH = 3
# The word in place i has the share s / ((i + s − 1)(i + s)) of the opening, so the first s words have half of it.
_HALF_OF_OPENING = 12
# Of the query words that share a term. Without a bound, a query and a document that repeat it would cost their product.
_MOST_SHARING = 16


class Odds(NamedTuple):
    """The weight of each part of a document's model over that of the background, by the document's length."""

    counts: Floats
    passage: Floats
    opening: Floats


@dataclass(frozen=True)
class Proximity:
    """Has p(q|D) / (its background part) = 1 + odds.counts[|D|] · c(q,D) / p(q|C) to start from, and improves on it.

    In that start, the passage is the whole document, the opening is empty and no match has a neighbour. So rescoring
    never lowers a score, and documents that are not rescored stay in their places below.
    """

    odds: Odds
    passage_length: int
    nearby_weight: float
    log_priors: Floats  # by length, and never below 0. The query's words share it, as a factor of their matches.

    def gains(
        self, texts: Corpus, docs: Ints, bounds: Longs, queries: Queries, statistics: Statistics
    ) -> tuple[Floats, Floats]:
        """What each document gains, where `bounds` has the range of each query's. Also the last one's gain by word."""
        words, strongest = queries.word_of_link, queries.strongest_weights()
        # A word that feedback added has no place in the query, and so no neighbours.
        sureness = queries.weights / strongest[words] * ~queries.from_feedback[words]
        return _gains(
            texts.tokens, texts.offsets, texts.term_count, docs, bounds, queries.bounds, queries.offsets, queries.terms,
            words - queries.bounds[owners_of(queries.bounds)][words], queries.weights / statistics.probabilities[words],
            sureness, queries.emphasis, *self.odds, self.log_priors, self.passage_length, self.nearby_weight,
        )  # fmt: skip


@kernel
def _gains(
    tokens: Ints, offsets: Longs, term_count: int, docs: Ints, bounds: Longs, word_bounds: Longs, link_offsets: Longs,
    terms: Ints, words: Longs, lifts: Floats, sureness: Floats, emphases: Floats, count_odds: Floats,
    passage_odds: Floats, opening_odds: Floats, log_priors: Floats, width: int, nearby_weight: float,
) -> tuple[Floats, Floats]:  # fmt: skip
    """`terms`, `words`, `lifts` and `sureness` describe the links from query words to terms, which are chained here.

    `first_link` counts from 1, so that it can start as zeros.
    """
    first_link, next_link = np.zeros(term_count, np.int32), np.empty(len(terms), np.int32)
    sharing, gains, by_word = np.empty(len(terms), np.int32), np.zeros(len(docs)), np.empty(0)
    places, links = np.empty(0, np.int64), np.empty(0, np.int64)
    for query in range(len(bounds) - 1):
        emphasis = emphases[word_bounds[query] : word_bounds[query + 1]]
        own_links = range(link_offsets[word_bounds[query]], link_offsets[word_bounds[query + 1]])
        for link in own_links:
            before = first_link[terms[link]]
            sharing[link] = 1 + (sharing[before - 1] if before else 0)
            if sharing[link] <= _MOST_SHARING:
                next_link[link], first_link[terms[link]] = before, link + 1
        whole, near, early = np.empty(len(emphasis)), np.empty(len(emphasis)), np.empty(len(emphasis))
        by_word, odds = np.empty(len(emphasis)), np.empty(len(emphasis))
        for row in range(bounds[query], bounds[query + 1]):
            text = tokens[offsets[docs[row]] : offsets[docs[row] + 1]]
            size, length = _matches(text, first_link, next_link, places, links)
            if size > len(places):
                places, links = np.empty(2 * size, np.int64), np.empty(2 * size, np.int64)
                _matches(text, first_link, next_link, places, links)
            whole[:], near[:], early[:] = 0, 0, 0
            for at, link in enumerate(links[:size]):
                whole[words[link]] += lifts[link]
                shifted = places[at] + _HALF_OF_OPENING
                early[words[link]] += lifts[link] * _HALF_OF_OPENING / ((shifted - 1) * shifted)
                if sureness[link]:
                    near[words[link]] += lifts[link] * _best_neighbour(at, places[:size], links, words, sureness)
            for word in range(len(emphasis)):
                by_word[word] = 1 + count_odds[length] * (whole[word] + nearby_weight * near[word])
                by_word[word] += opening_odds[length] * early[word]
                # With little smoothing, rounding could take these below 1.
                odds[word] = max(by_word[word] - passage_odds[length] * whole[word] / length, 1.0)
            if length > width:
                added = passage_odds[length] / width
                _best_passage(places[:size], links, words, lifts, added, width, emphasis, odds, by_word)
            prior = np.exp(log_priors[length] / max(emphasis.sum(), 1))
            for word in range(len(emphasis)):
                by_word[word] += (by_word[word] - 1) * (prior - 1)
                ratio = by_word[word] / (1 + count_odds[length] * whole[word])
                by_word[word] = emphasis[word] * np.log(ratio) if ratio != 1 else 0
                gains[row] += by_word[word]
        for link in own_links:
            first_link[terms[link]] = 0
    return gains, by_word


@leaf_kernel
def _matches(tokens: Ints, first_link: Ints, next_link: Ints, places: Longs, links: Longs) -> tuple[int, int]:
    """Lists the place and the link of every match, as far as there is room. Returns their number and that of the words.

    A joined term takes no place.
    """
    size = length = 0
    for token in tokens:
        length += token >= 0
        link = first_link[max(token, ~token)]
        while link:
            if size < len(places):
                places[size], links[size] = length, link - 1
            size += 1
            link = next_link[link - 1]
    return size, length


@leaf_kernel
def _best_neighbour(at: int, places: Longs, links: Longs, words: Longs, sureness: Floats) -> float:
    """The surest match within reach, on either side, of a word that is next to this one in the query."""
    best = 0.0
    for step in -1, 1:
        other = at + step
        while 0 <= other < len(places) and abs(places[other] - places[at]) <= _REACH:
            if places[other] != places[at] and abs(words[links[other]] - words[links[at]]) == 1:
                best = max(best, sureness[links[other]])
            other += step
    return best


@leaf_kernel
def _best_passage(
    places: Longs, links: Longs, words: Longs, lifts: Floats, added: float, width: int, emphasis: Floats, odds: Floats,
    best: Floats,
) -> None:  # fmt: skip
    """Sets `best` to each word's odds under the window of `width` places that scores most, if any beats it.

    `odds` begin as those of an empty window, and a match inside raises them by `added` times its lift. `lead` is the
    window's likelihood over the best so far, which needs no logarithm.
    """
    lead, end = 1.0, 0
    for word in range(len(odds)):
        lead *= _power(odds[word] / best[word], emphasis[word])
    for start in range(len(places)):
        while end < len(places) and places[end] < places[start] + width:
            word, before = words[links[end]], odds[words[links[end]]]
            odds[word] += added * lifts[links[end]]
            lead *= _power(odds[word] / before, emphasis[word])
            end += 1
        if lead > 1:
            lead = 1.0
            for word in range(len(odds)):
                best[word] = odds[word]
        word, before = words[links[start]], odds[words[links[start]]]
        odds[word] = max(before - added * lifts[links[start]], 1.0)
        lead *= _power(odds[word] / before, emphasis[word])


@leaf_kernel
def _power(ratio: float, emphasis: float) -> float:
    return ratio if emphasis == 1 else np.sqrt(ratio) if emphasis == 0.5 else ratio**emphasis
