"""Mines a table for transliterations, and learns their spelling, by one EM (Sajjad, Fraser and Schmid, 2012).

Each pair of words is either spelled jointly, unit for unit, or is two unrelated strings. Translations end up in the
second class, so nobody has to say which pairs are names.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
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
# A pair is mined if it is related with this probability, and fits better than this share of mismatched pairs.
_MINED = 0.95
_MISMATCHES_BEATEN = 0.99
# A pair of words is sure if the product of its two probabilities in the table reaches this.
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
    """Holds words cut into units in every possible way.

    `at[offsets[w] + i, n]` is word w's unit of n characters from the i-th, or -1 if it has no such unit.
    """

    units: list[str]
    chance: Floats  # the probability of each unit's characters, drawn one by one
    at: Ints
    offsets: Longs

    @classmethod
    def of(cls, words: Sequence[str], longest: int) -> "_Spellings":
        words = [word + END for word in words]
        characters = Counter("".join(words))
        runs = Counter(_runs_in(words, longest))
        common = characters.most_common(_MOST_CHARACTERS) + runs.most_common(_LONG_UNITS * (longest - 1))
        units = sorted(["", *(unit for unit, _ in common)])
        total = characters.total()
        chance = np.array([prod(characters[character] / total for character in unit) for unit in units], float)
        langs = np.zeros(len(words), np.int64)
        at, offsets = units_in(Strings.of(words), StringLists([Strings.of(units)]), langs, longest)
        # After its last character, a word has one more row, with only the empty unit.
        last_row = [0] + [-1] * longest
        at = np.insert(at, offsets[1:], last_row, axis=0)
        return cls(units, chance, at, offsets + np.arange(len(offsets)))


def _runs_in(words: Sequence[str], longest: int) -> Iterator[str]:
    """Yields every run of two characters or more, up to `longest`."""
    for word in words:
        for length in range(2, longest + 1):
            for start in range(len(word) - length + 1):
                yield word[start : start + length]


def sure_pairs(table: LexicalTable, generated: Strings, given: Strings) -> list[tuple[str, str]]:
    """Returns an even sample of the pairs of words that are likely both ways."""
    cells = np.flatnonzero(table.p_generated_given * table.p_given_generated >= _SURE)
    cells = cells[:: len(cells) // _MOST_PAIRS + 1]
    rows = np.searchsorted(table.offsets, cells, side="right") - 1
    pairs = []
    for row, term in zip(rows.tolist(), table.given[cells].tolist(), strict=True):
        word = generated[row]
        translation = given[term]
        if _may_be_name(word) and _may_be_name(translation):
            pairs.append((word, translation))
    return pairs


def _may_be_name(word: str) -> bool:
    return 2 <= len(word) <= LONGEST_WORD and word[0].isalpha()


def train_transliterators(pairs: Sequence[tuple[str, str]]) -> tuple[Transliterator, Transliterator] | None:
    """Returns the models from the first language to the second and back, or None if there are too few pairs.

    Mining uses single letters. With longer units, the joint model would fit any two words better than chance does.
    """
    if len(pairs) < _FEWEST_PAIRS:
        return None
    is_first_large = _has_large_alphabet([word for word, _ in pairs])
    is_second_large = _has_large_alphabet([word for _, word in pairs])
    for usual in 1, 2:
        first = _Spellings.of([word for word, _ in pairs], _longest_unit(is_first_large, is_second_large, usual))
        second = _Spellings.of([word for _, word in pairs], _longest_unit(is_second_large, is_first_large, usual))
        odds, related = _fit(first, second)
        pairs = list(compress(pairs, related))
        if len(pairs) < _FEWEST_MINED:
            return None
    return _stored(first.units, second.units, odds), _stored(second.units, first.units, odds.T)


def _has_large_alphabet(words: Sequence[str]) -> bool:
    return len(set("".join(words))) > _LARGEST_ALPHABET


def _longest_unit(is_large: bool, is_other_large: bool, usual: int) -> int:
    """Allows for a character of a large alphabet being a whole syllable, which stands for several letters."""
    if is_large:
        return 1
    if is_other_large:
        return LONGEST_UNIT
    return usual


def _fit(first: _Spellings, second: _Spellings) -> tuple[Floats, NDArray[np.bool_]]:
    """Runs EM, and returns the odds of each two units, and whether each pair of words is related."""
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
    matched, _ = _expect(first, second, 0, odds, prior)
    mismatched, _ = _expect(first, second, len(related) // 2, odds, prior)
    stands_out = matched > np.quantile(mismatched, _MISMATCHES_BEATEN)
    return odds, (related > _MINED) & stands_out


def _expect(first: _Spellings, second: _Spellings, shift: int, odds: Floats, prior: float) -> tuple[Floats, Floats]:
    """Returns the ratios and the expected rewrites that `_count_rewrites` gives, for all the pairs.

    The parts are fixed, so that sums do not depend on the number of cores.
    """
    words = (first.at, first.offsets, second.at, second.offsets)
    ratios = np.empty(len(first.offsets) - 1)
    parts = in_order(lambda part: _count_rewrites(*words, shift, odds, prior, part, ratios), range(_PARTS))
    return ratios, reduce(np.add, parts)


def _starting_odds(first: list[str], second: list[str]) -> Floats:
    """Returns odds that allow one character for another, or for a longer unit or none at a cost.

    The end of a word goes only with an end.
    """
    first_lengths = np.array([len(unit) for unit in first])
    second_lengths = np.array([len(unit) for unit in second])
    odds = np.outer(0.3 ** np.abs(first_lengths - 1), 0.3 ** np.abs(second_lengths - 1))
    first_ends = [unit.endswith(END) for unit in first]
    second_ends = [unit.endswith(END) for unit in second]
    odds[np.not_equal.outer(first_ends, second_ends)] = 0
    odds[np.outer(first_lengths != 1, second_lengths != 1)] = 0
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
    first: Ints,
    first_offsets: Longs,
    second: Ints,
    second_offsets: Longs,
    shift: int,
    odds: Floats,
    prior: float,
    part: int,
    ratios: Floats,
) -> Floats:
    """Runs forward-backward over the grid of each first word in a part, and the second word `shift` places on.

    Returns the expected rewrites. `ratios` get how much likelier each pair is as related than as unrelated.
    """
    counts = np.zeros_like(odds)
    most_rows = 0
    most_columns = 0
    for pair in range(len(ratios)):
        most_rows = max(most_rows, first_offsets[pair + 1] - first_offsets[pair])
        most_columns = max(most_columns, second_offsets[pair + 1] - second_offsets[pair])
    ahead = np.empty((most_rows, most_columns))
    behind = np.empty((most_rows, most_columns))
    for pair in range(part, len(ratios), _PARTS):
        partner = (pair + shift) % len(ratios)
        row = first_offsets[pair]
        column = second_offsets[partner]
        height = first_offsets[pair + 1] - row
        width = second_offsets[partner + 1] - column
        ahead[:height, :width] = 0
        behind[:height, :width] = 0
        ahead[0, 0] = 1
        behind[height - 1, width - 1] = 1
        for i in range(height):
            for j in range(width):
                if ahead[i, j] == 0:
                    continue
                for m in range(first.shape[1]):
                    unit = first[row + i, m]
                    if unit < 0:
                        continue
                    for n in range(second.shape[1]):
                        other = second[column + j, n]
                        if other >= 0:
                            ahead[i + m, j + n] += ahead[i, j] * odds[unit, other]
        ratios[pair] = ahead[height - 1, width - 1]
        share = prior / (prior * ratios[pair] + 1 - prior)
        may_be_related = share * ratios[pair] > 1e-4
        if not may_be_related:
            continue
        for i in range(height - 1, -1, -1):
            for j in range(width - 1, -1, -1):
                if ahead[i, j] == 0:
                    continue
                for m in range(first.shape[1]):
                    unit = first[row + i, m]
                    if unit < 0:
                        continue
                    for n in range(second.shape[1]):
                        other = second[column + j, n]
                        if other >= 0:
                            onward = odds[unit, other] * behind[i + m, j + n]
                            behind[i, j] += onward
                            counts[unit, other] += share * ahead[i, j] * onward
    return counts
