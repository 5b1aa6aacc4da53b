"""Extracts the translations of a phrase from a sample of its occurrences, when a sentence asks for them."""

from typing import NamedTuple

import numpy as np

from clir.pairs.decoding.corpus import BOUNDARY, LONGEST_PHRASE, UNLINKED, AlignedText, occurrences
from clir.runtime.arrays import Floats, Ints, Longs, first_at_least
from clir.runtime.kernels import kernel, leaf_kernel

_SAMPLE = 400
_MOST_TRANSLATIONS = 40
# Taken from each count, since a pair that was seen once is seldom as sure as it looks.
_DISCOUNT = 0.7
_LEAST_LEXICAL = 1e-7

# The columns of an extracted translation. Once they are tallied, a count takes the place of the hash.
_HASH, _START, _SIZE, _IN_ORDER = range(4)
_COUNT = _HASH


class PhrasePairs(NamedTuple):
    """Has a row for each translation t of a phrase s."""

    words: Ints  # `sizes` of them, which are none if the phrase is dropped
    sizes: Longs
    logs: Floats  # of p(s|t), its lexical weight, p(t|s) and its lexical weight
    in_order: Floats  # the probability that it comes straight after the translation of the words before s


@kernel
def translations_of(phrase: Ints, source: AlignedText, target: AlignedText) -> PhrasePairs:
    """Returns a phrase's commonest translations. A word that no consistent pair holds gets what it is linked to."""
    low, high = occurrences(source, phrase)
    count = min(high - low, _SAMPLE)
    sample = source.suffixes[low + np.arange(count) * (high - low) // max(count, 1)]
    extracted = _extract(sample, len(phrase), source, target, True)
    if len(phrase) == 1 and not extracted[:, _SIZE].any():
        extracted = _extract(sample, 1, source, target, False)
    distinct = _tally(extracted)
    distinct = distinct[np.argsort(-distinct[:, _COUNT], kind="mergesort")[:_MOST_TRANSLATIONS]]
    words = np.zeros((len(distinct), LONGEST_PHRASE), np.int32)
    logs = np.zeros((len(distinct), 4))
    for row, (seen, start, size, _) in enumerate(distinct):
        for at in range(size):
            words[row, at] = target.tokens[start + at]
        translation = words[row, :size]
        first, last = occurrences(target, translation)
        in_all = seen * (high - low) / count - _DISCOUNT
        logs[row, 1] = _lexical_weight(phrase, translation, target)
        logs[row, 0] = np.log(min(in_all / (last - first), 1)) if size else logs[row, 1]
        logs[row, 2] = np.log((seen - _DISCOUNT) / count)
        logs[row, 3] = _lexical_weight(translation, phrase, source)
    in_order = (distinct[:, _IN_ORDER] + 0.7) / (distinct[:, _COUNT] + 1)
    return PhrasePairs(words, distinct[:, _SIZE].copy(), logs, in_order)


@kernel
def _extract(sample: Ints, length: int, source: AlignedText, target: AlignedText, consistent: bool) -> Longs:
    """Returns a row for each translation at the sampled places: its hash, start, size, and whether it is in order.

    A translation may take in an unlinked word at either end. If it must be `consistent`, none of its words may be
    linked outside the phrase.
    """
    extracted = np.empty((4 * len(sample), 4), np.int64)
    count = 0
    for place in sample:
        start, stop = _linked_range(source, place, place + length)
        if start == stop:
            if length == 1 and consistent:
                extracted[count, :_IN_ORDER] = 0
                extracted[count, _IN_ORDER] = 1
                count += 1
            continue
        back_start, back_stop = _linked_range(target, start, min(stop, start + LONGEST_PHRASE))
        if consistent and (back_start < place or back_stop > place + length):
            continue
        in_order = _is_in_order(source, target, place, start)
        earliest = start - 1 if target.links[start - 1] == UNLINKED else start
        latest = stop + 1 if target.links[stop] == UNLINKED else stop
        for first in range(earliest, start + 1):
            for last in range(stop, min(latest, first + LONGEST_PHRASE) + 1):
                key = 1
                for at in range(first, last):
                    key = key * 6364136223846793005 + target.tokens[at]
                extracted[count, _HASH] = key
                extracted[count, _START] = first
                extracted[count, _SIZE] = last - first
                extracted[count, _IN_ORDER] = in_order
                count += 1
    return extracted[:count]


@kernel
def _tally(extracted: Longs) -> Longs:
    """Returns a row for each hash, with its count in place of the hash, and how many of those are in order."""
    distinct = np.zeros_like(extracted)
    count = 0
    key = 0
    for row in np.argsort(extracted[:, _HASH], kind="mergesort"):
        if count == 0 or extracted[row, _HASH] != key:
            key = extracted[row, _HASH]
            distinct[count, _START] = extracted[row, _START]
            distinct[count, _SIZE] = extracted[row, _SIZE]
            count += 1
        distinct[count - 1, _COUNT] += 1
        distinct[count - 1, _IN_ORDER] += extracted[row, _IN_ORDER]
    return distinct[:count]


@leaf_kernel
def _linked_range(text: AlignedText, start: int, stop: int) -> tuple[int, int]:
    """Returns the least range of the other side that holds all the links of these tokens."""
    low = 1 << 40
    high = 0
    for at in range(start, stop):
        if text.links[at] >= 0:
            low = min(low, text.links[at])
            high = max(high, text.links[at] + text.widths[at] + 1)
    return min(low, high), high


@leaf_kernel
def _is_in_order(source: AlignedText, target: AlignedText, place: int, start: int) -> bool:
    """Tells whether the linked tokens before these two are linked to each other, or there are none."""
    place = place - 1
    start = start - 1
    while source.links[place] == UNLINKED:
        place -= 1
    while target.links[start] == UNLINKED:
        start -= 1
    if target.links[start] == BOUNDARY:
        return bool(source.links[place] == BOUNDARY)
    return bool(0 <= place - target.links[start] <= target.widths[start])


@leaf_kernel
def _lexical_weight(generated: Ints, given: Ints, text: AlignedText) -> float:
    """Returns the sum, over the generated words, of log p(word | the best given word or NULL).

    `text` is the side of the given words.
    """
    null = len(text.rows) - 2
    total = 0.0
    for word in generated:
        best = _LEAST_LEXICAL
        for at in range(len(given) + 1):
            row = given[at] if at < len(given) else null
            cell = first_at_least(text.translations, text.rows[row], text.rows[row + 1], word)
            if cell < text.rows[row + 1] and text.translations[cell] == word:
                best = max(best, text.probabilities[cell])
        total += np.log(best)
    return total
