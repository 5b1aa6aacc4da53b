"""Finds the window of each hit's text whose distinct terms are worth most."""

from typing import NamedTuple

import numpy as np

from clir.analysis.word_spans import Spans
from clir.retrieval.telling import Telling
from clir.runtime.arrays import Floats, Ints, Longs
from clir.runtime.kernels import leaf_kernel

MOST_CHARACTERS = 400
# Windows are tried only within so many words of a text's best run of matches.
MARGIN = 128
_WORDS = 28
# So many words are shown beside a match that lies deep in a long sentence.
_WORDS_AROUND = 4
# A later window must be better by more than the rounding of a sum.
_BETTER = 1 + 1e-9


class Window(NamedTuple):
    """Its words count from the first of its section, and its matches from the first of all the hits'."""

    first_word: int
    last_word: int
    first_match: int
    stop_match: int


def best_places(telling: Telling) -> Longs:
    """Returns the place in each hit that begins its best run of 28 words, or 0 if it has no match."""
    places = np.zeros(len(telling.offsets) - 1, np.int64)
    _fill_best_places(telling, places)
    return places


def best_windows(spans: Spans, first_words: Longs, telling: Telling, places: Longs) -> list[Window]:
    """Returns the best window of each hit.

    Each hit has a section of `spans` that begins after so many words, and one of the `places` inside that.
    """
    windows = np.zeros((len(places), len(Window._fields)), np.int64)
    _fill_windows(spans, first_words, telling, places, windows)
    return list(map(Window._make, windows.tolist()))


@leaf_kernel
def _fill_best_places(telling: Telling, best_places: Longs) -> None:
    places = telling.places
    for hit in range(len(best_places)):
        stop = telling.offsets[hit + 1]
        highest = -1.0
        last = telling.offsets[hit]
        for first in range(telling.offsets[hit], stop):
            while last < stop and places[last] < places[first] + _WORDS:
                last += 1
            worth = _worth(telling.tokens, telling.worths, first, last)
            if worth > highest * _BETTER:
                highest = worth
                best_places[hit] = places[first]


@leaf_kernel
def _fill_windows(spans: Spans, first_words: Longs, telling: Telling, best_places: Longs, windows: Longs) -> None:
    """Tries a window for each match, and fills a row of `windows` with the fields of each hit's best.

    A window begins with the sentence of its match or, near the end of the text, with an earlier one that fills it.
    """
    places = telling.places
    for hit in range(len(windows)):
        section = slice(spans.offsets[hit], spans.offsets[hit + 1])
        starts = spans.starts[section]
        ends = spans.ends[section]
        first_place = first_words[hit] + 1
        highest = -1.0
        for match in range(telling.offsets[hit], telling.offsets[hit + 1]):
            if abs(places[match] - best_places[hit]) > MARGIN:
                continue
            word = places[match] - first_place
            if word > len(starts) - 2:
                word = len(starts) - 2
            if word < 0:
                word = 0
            first = _first_word(starts, ends, spans.opens[section], word)
            last = _last_word(ends, starts[first] + MOST_CHARACTERS, first, word)
            first_match = match
            while first_match > telling.offsets[hit] and places[first_match - 1] >= first_place + first:
                first_match -= 1
            stop_match = match + 1
            while stop_match < telling.offsets[hit + 1] and places[stop_match] <= first_place + last:
                stop_match += 1
            worth = _worth(telling.tokens, telling.worths, first_match, stop_match)
            if worth > highest * _BETTER:
                highest = worth
                windows[hit, 0] = first
                windows[hit, 1] = last
                windows[hit, 2] = first_match
                windows[hit, 3] = stop_match


@leaf_kernel
def _first_word(starts: Ints, ends: Ints, opens: Ints, word: int) -> int:
    """Returns the first word of the window of a match, among those of its section."""
    first = word
    is_sentence = False
    earlier = word
    while earlier >= 0 and ends[word] - starts[earlier] <= MOST_CHARACTERS:
        if is_sentence and earlier < len(starts) - 1 - _WORDS:
            break
        if opens[earlier]:
            first = earlier
            is_sentence = True
        elif not is_sentence and earlier >= word - _WORDS_AROUND:
            first = earlier
        earlier -= 1
    return first


@leaf_kernel
def _last_word(ends: Ints, limit: int, first: int, word: int) -> int:
    """Returns the last word of the window of a match. The end of the text, with its punctuation, counts as a word."""
    word_count = len(ends) - 1
    last = word
    while last < word_count and ends[last + 1] <= limit:
        if last + 1 >= first + _WORDS and last >= word + _WORDS_AROUND and last + 1 < word_count:
            break
        last += 1
    return last


@leaf_kernel
def _worth(tokens: Ints, worths: Floats, first: int, last: int) -> float:
    """Sums the worths of the matches from `first` up to `last`, with each term counted once."""
    worth = 0.0
    for match in range(first, last):
        earlier = first
        while tokens[earlier] != tokens[match] and tokens[earlier] != ~tokens[match]:
            earlier += 1
        if earlier == match:
            worth += worths[match]
    return worth
