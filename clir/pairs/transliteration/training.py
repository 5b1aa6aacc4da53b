"""Mines a table for transliterations, and learns their spelling, by one EM (Sajjad, Fraser and Schmid, 2012).

Each pair of words is either spelled jointly, unit for unit, or is two unrelated strings. Translations end up in the
second class, so nobody has to say which pairs are names.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import compress
from math import prod

import numpy as np
from numpy.typing import NDArray

from clir.alignment.table import LexicalTable
from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.pairs.transliteration.model import END, LONGEST_UNIT, LONGEST_WORD, Transliterator
from clir.pairs.transliteration.units import units_in
from clir.runtime.arrays import Floats, Ints, Longs, offsets_of
from clir.runtime.kernels import kernel
from clir.runtime.threads import in_order

_FEWEST_PAIRS = 500
_FEWEST_MINED = 100
_MOST_PAIRS = 30_000
_MINED = 0.95
_MISMATCHES_BEATEN = 0.99
_SURE = 0.15
_ITERATIONS = 12
_LARGEST_ALPHABET = 500
_MOST_CHARACTERS = 4000
_LONG_UNITS = 400
# Taken off every count, so that no rewrite survives on the evidence of a single pair.
_DISCOUNT = 1.0
_PARTS = 2


@dataclass(frozen=True)
class _Spellings:
    """Words cut into units every possible way: `at[offsets[w] + i, n]` is word w's unit of n characters from i."""

    units: list[str]
    chance: Floats  # the probability of each unit's characters, drawn one by one
    at: Ints
    offsets: Longs

    @classmethod
    def of(cls, words: Sequence[str], longest: int) -> "_Spellings":
        words = [word + END for word in words]
        characters = Counter("".join(words))
        runs = Counter(w[i : i + n] for w in words for n in range(2, longest + 1) for i in range(len(w) - n + 1))
        common = characters.most_common(_MOST_CHARACTERS) + runs.most_common(_LONG_UNITS * (longest - 1))
        units = sorted(["", *(unit for unit, _ in common)])
        total = characters.total()
        chance = np.array([prod(characters[character] / total for character in unit) for unit in units], float)
        at, offsets = units_in(
            Strings.of(words), StringLists([Strings.of(units)]), np.zeros(len(words), np.int64), longest
        )
        # After its last character, a word has one more row, with only the empty unit.
        at = np.insert(at, offsets[1:], [0, *[-1] * longest], axis=0)
        return cls(units, chance, at, offsets + np.arange(len(offsets)))


def sure_pairs(table: LexicalTable, generated: Strings, given: Strings) -> list[tuple[str, str]]:
    """An even sample of the pairs of words that are likely both ways."""
    cells = np.flatnonzero(table.p_generated_given * table.p_given_generated >= _SURE)
    cells = cells[:: len(cells) // _MOST_PAIRS + 1]
    rows = np.searchsorted(table.offsets, cells, side="right") - 1
    pairs = (
        (generated[row], given[term]) for row, term in zip(rows.tolist(), table.given[cells].tolist(), strict=True)
    )
    return [pair for pair in pairs if all(2 <= len(word) <= LONGEST_WORD and word[0].isalpha() for word in pair)]


def train_transliterators(pairs: Sequence[tuple[str, str]]) -> tuple[Transliterator, Transliterator] | None:
    """From the first language to the second, and back. None if there are too few pairs to learn from.

    Mining uses single letters. With longer units, the joint model would fit any two words better than chance does.
    """
    if len(pairs) < _FEWEST_PAIRS:
        return None
    # A character of a large alphabet is a whole syllable, and stands for several letters.
    large = [len(set("".join(words))) > _LARGEST_ALPHABET for words in zip(*pairs, strict=True)]
    for usual in 1, 2:
        longest = [1 if own else LONGEST_UNIT if other else usual for own, other in (large, large[::-1])]
        first, second = map(_Spellings.of, zip(*pairs, strict=True), longest)
        odds, related = _fit(first, second)
        pairs = list(compress(pairs, related))
        if len(pairs) < _FEWEST_MINED:
            return None
    return _stored(first.units, second.units, odds), _stored(second.units, first.units, odds.T)


def _fit(first: _Spellings, second: _Spellings) -> tuple[Floats, NDArray[np.bool_]]:
    """The odds of each two units, and whether each pair of words is related."""
    chance = np.outer(first.chance, second.chance)
    odds = _starting_odds(first.units, second.units)
    prior = 0.5
    for iteration in range(_ITERATIONS):
        ratios, counts = _expect(first, second, 0, odds, prior)
        related = prior * ratios / (prior * ratios + 1 - prior)
        if iteration >= _ITERATIONS // 2:
            counts = np.maximum(counts - _DISCOUNT, 0)
        odds = counts / max(counts.sum(), 1) / chance
        prior = min(related.mean(), 0.99)
    # Where both languages alternate consonants and vowels, any two words fit better than chance. So a pair must
    # also stand out from words that were mismatched on purpose.
    own, mismatched = (_expect(first, second, shift, odds, prior)[0] for shift in (0, len(related) // 2))
    return odds, (related > _MINED) & (own > np.quantile(mismatched, _MISMATCHES_BEATEN))


def _expect(first: _Spellings, second: _Spellings, shift: int, odds: Floats, prior: float) -> tuple[Floats, Floats]:
    """See `_count_rewrites`. The parts are fixed, so that sums do not depend on the number of cores."""
    words = (first.at, first.offsets, second.at, second.offsets)
    ratios = np.empty(len(first.offsets) - 1)
    parts = in_order(lambda part: _count_rewrites(*words, shift, odds, prior, part, ratios), range(_PARTS))
    return ratios, reduce(np.add, parts)


def _starting_odds(first: list[str], second: list[str]) -> Floats:
    """One character for another, or for a longer unit or none at a cost. An end goes only with an end."""
    rows, columns = (np.array([len(unit) for unit in units]) for units in (first, second))
    odds = np.outer(0.3 ** np.abs(rows - 1), 0.3 ** np.abs(columns - 1))
    ends = np.equal.outer(*([unit.endswith(END) for unit in units] for units in (first, second)))
    odds[~ends | np.outer(rows != 1, columns != 1)] = 0
    return odds


def _stored(units: list[str], other_units: list[str], odds: Floats) -> Transliterator:
    rows, columns = np.nonzero(odds > 1e-3)
    order = np.lexsort((-odds[rows, columns], rows))
    rows = rows[order]
    columns = columns[order]
    rewrites = Strings.of(other_units[column] for column in columns.tolist())
    offsets = offsets_of(np.bincount(rows, minlength=len(units)))
    return Transliterator(Strings.of(units), offsets, rewrites, np.log(odds[rows, columns]).astype(np.float32))


@kernel
def _count_rewrites(
    first: Ints, first_offsets: Longs, second: Ints, second_offsets: Longs, shift: int, odds: Floats, prior: float,
    part: int, ratios: Floats,
) -> Floats:  # fmt: skip
    """Forward-backward over the grid of each first word in a part, and the second word `shift` places on.

    Returns the expected rewrites. `ratios` get how much likelier each pair is as related than as unrelated.
    """
    counts = np.zeros_like(odds)
    largest = (0, 0)
    for pair in range(len(ratios)):
        largest = (
            max(largest[0], first_offsets[pair + 1] - first_offsets[pair]),
            max(largest[1], second_offsets[pair + 1] - second_offsets[pair]),
        )
    ahead = np.empty(largest)
    behind = np.empty(largest)
    for pair in range(part, len(ratios), _PARTS):
        partner = (pair + shift) % len(ratios)
        row = first_offsets[pair]
        column = second_offsets[partner]
        height = first_offsets[pair + 1] - row
        width = second_offsets[partner + 1] - column
        ahead[:height, :width] = 0
        behind[:height, :width] = 0
        ahead[0, 0] = behind[height - 1, width - 1] = 1
        for i in range(height):
            for j in range(width):
                for m in range(first.shape[1] if ahead[i, j] else 0):
                    for n in range(second.shape[1] if first[row + i, m] >= 0 else 0):
                        if second[column + j, n] >= 0:
                            ahead[i + m, j + n] += ahead[i, j] * odds[first[row + i, m], second[column + j, n]]
        ratios[pair] = ahead[height - 1, width - 1]
        share = prior / (prior * ratios[pair] + 1 - prior)
        for i in range(height - 1 if share * ratios[pair] > 1e-4 else -1, -1, -1):
            for j in range(width - 1, -1, -1):
                for m in range(first.shape[1] if ahead[i, j] else 0):
                    for n in range(second.shape[1] if first[row + i, m] >= 0 else 0):
                        unit = first[row + i, m]
                        other = second[column + j, n]
                        if other >= 0:
                            onward = odds[unit, other] * behind[i + m, j + n]
                            behind[i, j] += onward
                            counts[unit, other] += share * ahead[i, j] * onward
    return counts
