"""Joins the editions that translate each other.

A cosine alone means little, since some subjects have many pages that are all alike. So it is divided by the two
editions' *radii*, which are their cosines with neighbours that cannot be their translations. That gives a *margin*
(Artetxe and Schwenk, 2019). Sets of editions are then joined by their mean margin, the surest first.
"""

import re
from functools import cache, lru_cache

import numpy as np

from clir.editions.clusters import Clusters
from clir.editions.differences import Differences, share_in
from clir.editions.labels import EXACT_COPIES
from clir.editions.neighbours import Space
from clir.editions.shelf import Shelf
from clir.editions.sketches import Sketches
from clir.runtime.arrays import Flags, Floats, Longs, Singles, offsets_of, owners_of, places_in

_FEWEST_WORDS = 5
_RIVALS = 4
# In a small archive an edition has no neighbours to speak of.
_LEAST_RADIUS = 0.15
_LEAST_MARGIN = 1.3
# What is added where two paths differ only by a language's code.
_PATH_BONUS = 0.6
_MOST_PATHS = 60
# The margin of two editions that are not among each other's neighbours.
_USUAL_MARGIN = 0.8
_LENGTH_RATIO = 2.0
_SHARE_UNTRANSLATED = 0.7
_SHARE_OF_NUMBERS = 0.5
_NUMBER = re.compile(r"\d+")
_CACHED_NUMBERS = 10_000
_ROWS_AT_ONCE = 10_000


def may_have_translations(shelf: Shelf) -> Flags:
    return shelf.sizes >= _FEWEST_WORDS


class TranslationFinder:
    """Joins sets of `works`, and fills in the `radii` of the new editions.

    `originals` has the edition that stands for each one's copies, which would otherwise fill its neighbourhood.
    """

    def __init__(self, shelf: Shelf, originals: Longs, works: Clusters, radii: Singles) -> None:
        self._shelf = shelf
        self._originals = originals
        self._works = works
        self._radii = radii
        self._differences = Differences(shelf)
        self._numbers = lru_cache(_CACHED_NUMBERS)(self._read_numbers)
        self._are_one_text = cache(self._find_if_one_text)

    def find(self, vectors: Sketches, is_new: Flags) -> None:
        originals = self._originals
        is_searched = (originals == np.arange(len(originals))) & (vectors.sizes > 0)
        rows = np.intersect1d(originals[is_new], np.flatnonzero(is_searched))
        if not len(rows):
            return
        pairs, margins = self._margins(Space(vectors, rows, is_searched), rows, originals)
        self._radii[:] = self._radii[originals]
        keys = pairs[:, 0] << 32 | pairs[:, 1]
        refused = set()
        order = np.argsort(-margins, kind="stable")
        for edition, other in pairs[order[margins[order] >= _LEAST_MARGIN]].tolist():
            if self._works.are_joined(edition, other):
                continue
            first = self._works.members(edition)
            second = self._works.members(other)
            state = frozenset([(first[0], len(first)), (second[0], len(second))])
            if state in refused:
                continue
            mean = _mean_margin(np.unique(originals[first]), np.unique(originals[second]), keys, margins)
            if mean < _LEAST_MARGIN or not self._can_be_one_work(first, second):
                refused.add(state)
            elif self._have_same_numbers(edition, other):
                self._works.join(edition, other)

    def _margins(self, space: Space, rows: Longs, originals: Longs) -> tuple[Longs, Floats]:
        """Returns pairs of editions that may be translations, in order and the lesser first, with their margins."""
        named, others = self._named_alike(rows, originals)
        pairs = [np.column_stack([named, others])]
        cosines = [space.cosines(named, others.astype(np.int32))]
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            block = rows[start : start + _ROWS_AT_ONCE]
            nearest, block_cosines = space.nearest(block)
            self._radii[block] = self._radii_of(block, nearest, block_cosines)
            is_near = (nearest >= 0) & (block_cosines > _USUAL_MARGIN * self._radii[block, None])
            pairs.append(np.column_stack([block[is_near.nonzero()[0]], nearest[is_near]]))
            cosines.append(block_cosines[is_near])
        every = np.sort(np.concatenate(pairs), axis=1)
        margins = np.concatenate(cosines) / self._radii[every].mean(axis=1, dtype=float)
        margins[: len(named)] += _PATH_BONUS
        sizes = self._shelf.sizes[every]
        margins[sizes.max(axis=1) > _LENGTH_RATIO * sizes.min(axis=1)] = 0
        _, firsts = np.unique(every[:, 0] << 32 | every[:, 1], return_index=True)
        return every[firsts], margins[firsts]

    def _radii_of(self, rows: Longs, nearest: Longs, cosines: Singles) -> Singles:
        """Takes the mean of the nearest few, after the nearest of each other language."""
        langs = self._shelf.langs[nearest]
        is_rival = np.ones(nearest.shape, bool)
        for lang in np.unique(langs):
            is_in_lang = langs == lang
            is_rival &= ~is_in_lang | (is_in_lang.cumsum(axis=1) > 1)
        is_rival &= langs != self._shelf.langs[rows, None]
        is_rival &= is_rival.cumsum(axis=1) <= _RIVALS
        return np.maximum((cosines * is_rival).sum(axis=1) / _RIVALS, _LEAST_RADIUS)

    def _named_alike(self, rows: Longs, originals: Longs) -> tuple[Longs, Longs]:
        """Pairs the rows with the editions whose paths differ from theirs only by a language's code."""
        shelf = self._shelf
        in_order = np.argsort(shelf.stems, kind="stable")
        editions = np.flatnonzero(np.isin(originals, rows) & (shelf.stems != 0))
        starts = shelf.stems[in_order].searchsorted(shelf.stems[editions])
        sizes = shelf.stems[in_order].searchsorted(shelf.stems[editions], "right") - starts
        sizes[sizes > _MOST_PATHS] = 0
        editions = editions[owners_of(offsets_of(sizes))]
        others = in_order[places_in(starts, sizes)]
        is_pair = (shelf.stated[editions] != shelf.stated[others]) & (originals[editions] != originals[others])
        return originals[editions[is_pair]], originals[others[is_pair]]

    def _can_be_one_work(self, first: list[int], second: list[int]) -> bool:
        """A work has one text in each language."""
        langs = self._shelf.langs
        by_lang = {langs.item(edition): edition for edition in first}
        others = {langs.item(edition): edition for edition in second}
        return all(self._are_one_text(by_lang[lang], others[lang], lang) for lang in by_lang.keys() & others.keys())

    def _find_if_one_text(self, edition: int, other: int, lang: int) -> bool:
        """Two editions that are mostly in one language may differ only by what has been translated in them."""
        shelf = self._shelf
        if EXACT_COPIES in (shelf.copies[edition], shelf.copies[other]):
            return False
        text = shelf.text(edition)
        other_text = shelf.text(other)
        expected = shelf.shares(lang)[edition] * shelf.shares(lang)[other]
        if min(share_in(text, other_text), share_in(other_text, text)) < _SHARE_UNTRANSLATED * expected:
            return False
        return not self._differences.has_filled_blank(text, other_text)

    def _have_same_numbers(self, edition: int, other: int) -> bool:
        """A template that was translated is still filled in with other numbers."""
        numbers = self._numbers(edition)
        other_numbers = self._numbers(other)
        differing = min(len(numbers - other_numbers), len(other_numbers - numbers))
        return differing <= _SHARE_OF_NUMBERS * len(numbers & other_numbers)

    def _read_numbers(self, edition: int) -> set[str]:
        shelf = self._shelf
        entries = shelf.entries_in(edition)
        numbers = set()
        for lang, doc in zip(shelf.entries.langs[entries].tolist(), shelf.entries.docs(entries).tolist(), strict=True):
            numbers.update(_NUMBER.findall(shelf.indexes[lang].analysed_text(doc)))
        return {"".join(str(int(digit)) for digit in number).lstrip("0") for number in numbers} - {""}


def _mean_margin(first: Longs, second: Longs, keys: Longs, margins: Floats) -> float:
    wanted = (np.minimum.outer(first, second) << 32 | np.maximum.outer(first, second)).ravel()
    places = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
    return float(np.where(keys[places] == wanted, margins[places], _USUAL_MARGIN).mean())
