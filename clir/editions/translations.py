"""Joins the editions that translate each other.

A cosine alone means little, since some subjects have many pages that are all alike. So it is divided by the two
editions' *radii*, which are their cosines with neighbours that cannot be their translations. That gives a *margin*
(Artetxe and Schwenk, 2019). Pairs with a margin are weighed by `evidence.py`, and joined in order, the surest first.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from clir.editions.clusters import Clusters
from clir.editions.differences import Differences, share_in
from clir.editions.evidence import PairEvidence
from clir.editions.labels import NEAR_COPIES
from clir.editions.neighbours import VectorSpace
from clir.editions.shelf import Shelf
from clir.editions.sketches import Sketches
from clir.runtime.arrays import Flags, Ints, Longs, Singles, offsets_of, owners_of, places_in

_FEWEST_WORDS = 5
_RIVALS = 4
# In a small archive an edition has no neighbours to speak of.
_LEAST_RADIUS = 0.05
_LEAST_MARGIN = 0.6
_LEAST_COSINE = 0.03
_LENGTH_RATIO = 2.0
# So many editions of each other language are weighed.
_CANDIDATES = 2
# What is added to the log odds where two paths differ only by a language's code.
_PATH_BONUS = 4.0
_MOST_PATHS = 60
# The log odds that are enough in any archive, and those that are enough where half of it has translations.
_SURE = 4.0
_LIKELY = 0.0
_SHARE_UNTRANSLATED = 0.7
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
        self._evidence = PairEvidence(shelf)
        self._are_one_text = cache(self._find_if_one_text)

    def find(self, vectors: Sketches, is_new: Flags) -> None:
        originals = self._originals
        is_searched = (originals == np.arange(len(originals))) & (vectors.sizes > 0)
        rows = np.intersect1d(originals[is_new], np.flatnonzero(is_searched))
        if not len(rows):
            return
        weighed = sorted(self._weighed_pairs(VectorSpace(vectors, rows, is_searched), rows), reverse=True)
        self._radii[:] = self._radii[originals]
        joined = math.inf
        least = _SURE
        while least < joined:
            self._join([pair for pair in weighed if least <= pair[0] < joined])
            joined = least
            # Where little is translated, a likely pair is far more often two pages that merely resemble each other.
            sets = np.bincount(self._works.labels[is_searched])
            share = sets[sets > 1].sum() / sets.sum()
            least = round(max(_LIKELY, _SURE - (_SURE - _LIKELY) * 2 * share), 1)

    def _join(self, weighed: list[tuple[float, int, int]]) -> None:
        for _, edition, other in weighed:
            if not self._works.are_joined(edition, other) and self._can_be_one_work(edition, other):
                self._works.join(edition, other)

    def _weighed_pairs(self, space: VectorSpace, rows: Longs) -> Iterator[tuple[float, int, int]]:
        """Yields the log odds of each two editions that may be translations, and the two."""
        named, others = self._named_alike(rows, self._originals)
        pairs = [np.column_stack([named, others])]
        cosines = [space.cosines(named, others.astype(np.int32))]
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            block = rows[start : start + _ROWS_AT_ONCE]
            nearest, block_cosines = space.nearest(block, self._shelf.langs)
            ranks = _ranks_by_language(self._shelf.langs[nearest])
            self._radii[block] = self._radii_of(block, nearest, ranks, block_cosines)
            is_near = (nearest >= 0) & (ranks <= _CANDIDATES)
            pairs.append(np.column_stack([block[is_near.nonzero()[0]], nearest[is_near]]))
            cosines.append(block_cosines[is_near])
        every = np.sort(np.concatenate(pairs), axis=1)
        _, firsts = np.unique(every[:, 0] << 32 | every[:, 1], return_index=True)
        every = every[firsts]
        is_named = firsts < len(named)
        every_cosine = np.concatenate(cosines)[firsts]
        margins = every_cosine / np.maximum(self._radii[every].mean(axis=1), _LEAST_RADIUS)
        sizes = self._shelf.sizes[every]
        is_likely = (every_cosine >= _LEAST_COSINE) & (is_named | (margins >= _LEAST_MARGIN))
        is_likely &= sizes.max(axis=1) <= _LENGTH_RATIO * sizes.min(axis=1)
        is_likely &= ~self._are_plainly_in_one_language(every) | is_named
        for at in np.flatnonzero(is_likely).tolist():
            edition, other = every[at].tolist()
            log_odds = self._evidence.log_odds(edition, other, every_cosine.item(at), margins.item(at))
            if is_named[at]:
                log_odds += _PATH_BONUS
            if log_odds >= _LIKELY:
                yield log_odds, edition, other

    def _are_plainly_in_one_language(self, pairs: Longs) -> Flags:
        """Records and messages are not half translated, so those are left to the search for copies."""
        langs = self._shelf.langs[pairs]
        is_alike: Flags = langs[:, 0] == langs[:, 1]
        is_alike &= (self._shelf.copies[pairs] != NEAR_COPIES).any(axis=1)
        return is_alike

    def _radii_of(self, rows: Longs, nearest: Ints, ranks: Longs, cosines: Singles) -> Singles:
        """Takes the mean of the nearest few in other languages, after the very nearest of each."""
        is_rival = (ranks > 1) & (self._shelf.langs[nearest] != self._shelf.langs[rows, None])
        is_rival &= is_rival.cumsum(axis=1) <= _RIVALS
        radii: Singles = (cosines * is_rival).sum(axis=1) / _RIVALS
        return radii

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

    def _can_be_one_work(self, edition: int, other: int) -> bool:
        """Tells whether the works of two editions can be joined. A work has one text in each language."""
        langs = self._shelf.langs
        first = {langs.item(member): member for member in [*self._works.members(edition), edition]}
        second = {langs.item(member): member for member in [*self._works.members(other), other]}
        return all(self._are_one_text(first[lang], second[lang], lang) for lang in first.keys() & second.keys())

    def _find_if_one_text(self, edition: int, other: int, lang: int) -> bool:
        """Tells whether two editions are one text.

        Two editions that are mostly in one language may differ only by what has been translated in them.
        """
        shelf = self._shelf
        if shelf.stems[edition] == shelf.stems[other] and shelf.stated[edition] != shelf.stated[other]:
            return True
        if shelf.copies[edition] != NEAR_COPIES or shelf.copies[other] != NEAR_COPIES:
            return bool(shelf.digests[edition] == shelf.digests[other])
        text = shelf.text(edition)
        other_text = shelf.text(other)
        expected = shelf.shares(lang)[edition] * shelf.shares(lang)[other]
        if min(share_in(text, other_text), share_in(other_text, text)) < _SHARE_UNTRANSLATED * expected:
            return False
        return not self._differences.has_filled_blank(text, other_text)


def _ranks_by_language(langs: Longs) -> Longs:
    """Numbers the neighbours in each row from 1, and those of each language apart."""
    ranks = np.zeros(langs.shape, np.int64)
    for lang in np.unique(langs):
        is_in_lang = langs == lang
        ranks += is_in_lang * is_in_lang.cumsum(axis=1)
    return ranks
