"""Finds the editions that have the same words: copies, other formats, and the chapters of a book as files."""

from collections.abc import Iterator

import numpy as np

from clir.editions.clusters import Clusters
from clir.editions.differences import Differences, share_in, shared_words
from clir.editions.hashes import short
from clir.editions.labels import NEAR_COPIES, NO_COPIES
from clir.editions.shelf import Shelf
from clir.editions.sketches import Sketches
from clir.runtime.arrays import Flags, Longs, offsets_of, owners_of, places_in

# A stock sentence or two may be all that two different files have.
_FEWEST_WORDS = 20
# One shingle in so many is sampled.
_SAMPLING = 16
# A shingle that more editions have is boilerplate.
_MOST_HOLDERS = 30
_MOST_CANDIDATES = 8
_LEAST_SAMPLED_SHARE = 0.4
# How much of each of two copies must be in the other. Another format has its own menus, headers and footers.
_SHARE_OF_A_COPY = 0.97
_SHARE_OF_ANOTHER_FORMAT = 0.8
# A book is at least so many times as large as its chapter, and a section of it lies by this share in that chapter.
_BOOK_RATIO = 2
_SHARE_OF_SECTION = 0.5
_PAIRS_AT_ONCE = 1 << 21


def may_have_near_copies(shelf: Shelf) -> Flags:
    is_prose: Flags = shelf.copies == NEAR_COPIES
    return is_prose & (shelf.sizes >= _FEWEST_WORDS)


def sampled(shelf: Shelf, editions: Longs) -> Sketches:
    """Samples shingles by their hashes, so that two texts give the same ones. A short text gives at least one."""
    samples = []
    for _, entries, words in shelf.words_by_lang(shelf.entries_of(editions)):
        hashes = short(words.shingles)
        least = np.full(len(entries), np.iinfo(np.int32).max, np.int32)
        np.minimum.at(least, words.owners, hashes)
        kept = np.flatnonzero((hashes % _SAMPLING == 0) | (hashes == least[words.owners]))
        rows = editions.searchsorted(shelf.of_entries[entries])[words.owners[kept]]
        samples.append(rows << 32 | hashes[kept].view(np.uint32))
    distinct = np.unique(np.concatenate(samples))
    offsets = offsets_of(np.bincount(distinct >> 32, minlength=len(editions)))
    return Sketches(
        offsets, distinct.astype(np.int32), np.ones(len(distinct), np.float32), np.zeros(len(distinct), np.uint8)
    )


class CopyFinder:
    """Joins copies in `clusters`. `hosts` then has, for an entry of a book, the smaller edition that has its text."""

    def __init__(self, shelf: Shelf, clusters: Clusters, hosts: Longs) -> None:
        self._shelf = shelf
        self._clusters = clusters
        self._hosts = hosts
        self._differences = Differences(shelf)

    def find(self, samples: Sketches, is_new: Flags) -> None:
        """Looks only at pairs with an edition that `is_new`."""
        shelf = self._shelf
        originals = self._join_exact_copies(is_new)
        originals = originals[may_have_near_copies(shelf)[originals]]
        chapters = []
        for smaller, larger in _candidates(samples.take(originals), shelf.sizes[originals], is_new[originals]):
            pair = originals.item(smaller), originals.item(larger)
            if shelf.sizes[pair[1]] >= _BOOK_RATIO * shelf.sizes[pair[0]]:
                chapters.append(pair)
            elif not self._clusters.are_joined(*pair) and self._are_copies(*pair):
                self._clusters.join(*pair)
        for chapter, book in sorted(chapters, key=lambda pair: pair[1]):
            self._host(chapter, book)

    def _join_exact_copies(self, is_new: Flags) -> Longs:
        """Returns one edition of each text, which is a new one if there is any."""
        shelf = self._shelf
        editions = np.flatnonzero((shelf.copies != NO_COPIES) & (shelf.sizes >= _FEWEST_WORDS))
        editions = editions[np.argsort(~is_new[editions], kind="stable")]
        _, firsts, texts = np.unique(shelf.digests[editions], return_index=True, return_inverse=True)
        originals = editions[firsts[texts]]
        for pair in np.column_stack([editions, originals])[(editions != originals) & is_new[originals]].tolist():
            self._clusters.join(*pair)
        return np.sort(editions[firsts])

    def _are_copies(self, smaller: int, larger: int) -> bool:
        text = self._shelf.text(smaller)
        other = self._shelf.text(larger)
        least = _SHARE_OF_A_COPY if text.file_type == other.file_type else _SHARE_OF_ANOTHER_FORMAT
        if share_in(text, other) < least or share_in(other, text) < least:
            return False
        return not self._differences.has_filled_blank(text, other)

    def _host(self, chapter: int, book: int) -> None:
        """Gives to a chapter those sections of the book, and of its exact copies, that lie mostly in it."""
        shelf = self._shelf
        if np.count_nonzero(~shelf.entries.is_part[shelf.entries_in(book)]) < 2:
            return
        text = shelf.text(chapter)
        whole = shelf.text(book)
        if share_in(text, whole) < _SHARE_OF_ANOTHER_FORMAT:
            return
        shared = np.bincount(whole.words.owners, shared_words(whole, text), len(whole.entries))
        is_inside = shared > _SHARE_OF_SECTION * np.maximum(np.diff(whole.words.offsets), _FEWEST_WORDS)
        candidates = whole.entries[is_inside & (self._hosts[whole.entries] < 0)]
        sections = [
            entry
            for entry in candidates
            if not self._differences.has_filled_blank(shelf.text_of(np.array([entry])), text)
        ]
        entries = shelf.entries_of(np.flatnonzero(shelf.digests == shelf.digests[book]))
        digests = shelf.entry_labels.digests
        self._hosts[entries[np.isin(digests[entries], digests[sections])]] = chapter


def _candidates(samples: Sketches, sizes: Longs, is_new: Flags) -> Iterator[list[int]]:
    """Yields pairs of rows, the smaller first, where the larger has many of the smaller's rare samples."""
    rows = owners_of(samples.offsets)
    is_wanted = np.isin(samples.hashes, samples.hashes[is_new[rows]])
    hashes = samples.hashes[is_wanted]
    holders = rows[is_wanted][np.argsort(hashes, kind="stable")]
    _, lists, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    starts = offsets_of(counts)[lists]
    counts = counts[lists]
    rows = rows[is_wanted]
    rare_counts = samples.sizes - np.bincount(rows[counts > _MOST_HOLDERS], minlength=len(samples))
    counts[counts > _MOST_HOLDERS] = 0
    step = max(1, len(samples) * _PAIRS_AT_ONCE // (int(counts.sum()) + 1))
    for first in range(0, len(samples), step):
        block = slice(*rows.searchsorted([first, first + step]))
        smaller = rows[block].repeat(counts[block])
        larger = holders[places_in(starts[block], counts[block])]
        is_ordered = (sizes[smaller] < sizes[larger]) | ((sizes[smaller] == sizes[larger]) & (smaller < larger))
        keys = (smaller << 32 | larger)[is_ordered & (is_new[smaller] | is_new[larger])]
        keys, shared = np.unique(keys, return_counts=True)
        is_likely = shared >= _LEAST_SAMPLED_SHARE * rare_counts[keys >> 32]
        keys = keys[is_likely][np.lexsort((-shared[is_likely], keys[is_likely] >> 32))]
        ranks = np.arange(len(keys)) - (keys >> 32).searchsorted(keys >> 32)
        yield from np.column_stack([keys >> 32, keys & 0xFFFFFFFF])[ranks < _MOST_CANDIDATES].tolist()
