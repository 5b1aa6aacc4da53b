"""Turns editions of any language into tf-idf vectors over the terms of one, the hub, so that they can be compared.

The likeliest entries of the general tables are stored with the index as hashes, so that a later sync needs no models.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.sparse import csr_array

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.editions.hashes import hashes_of, places_among, short
from clir.editions.shelf import Shelf
from clir.editions.sketches import Sketches
from clir.editions.words import DocumentWords
from clir.index.language_index import LanguageIndex
from clir.pairs.models import Models
from clir.pairs.pair import Direction, Side, pair_name
from clir.runtime.arrays import Bytes, Floats, Ints, Longs, Singles, offsets_of, owners_of, places_in
from clir.storage.arrays import Arrays, arrays_of, nest, unnest
from clir.storage.store import Part

_LEAST_PROBABILITY = 0.1
_TERMS_OF_AN_EDITION = 100
# Rarer terms are not stored, and all count as this rare.
_LEAST_FREQUENCY = 2


@dataclass(frozen=True)
class Dictionary:
    """Each entry leads from a term's hash to that of a term of the hub. They are sorted by the first."""

    sources: Ints
    targets: Ints
    probabilities: Singles

    @classmethod
    def of(cls, direction: Direction, index: LanguageIndex, hub: Analyser) -> "Dictionary":
        table = direction.doc.table
        cells = np.flatnonzero(table.p_given_generated >= _LEAST_PROBABILITY)
        sources = _hashes(direction.doc, index.analyser)[table.offsets.searchsorted(cells, "right") - 1]
        targets = _hashes(direction.query, hub)[table.given[cells]]
        order = np.argsort(sources, kind="stable")
        return cls(sources[order], targets[order], table.p_given_generated[cells[order]].astype(np.float32))


@dataclass(frozen=True)
class Bridge:
    hub: str
    dictionaries: Mapping[str, Dictionary]
    # The hub's terms in order, with how many documents held each when the index had `doc_count`.
    terms: Ints
    frequencies: Singles
    doc_count: int

    @classmethod
    def of(cls, indexes: Sequence[LanguageIndex], models: Models) -> "Bridge":
        """Builds the bridge between the indexes' languages.

        The hub is the language that has tables with most of the others. Its frequencies are not counted yet.
        """
        sizes = {index.lang: index.doc_count for index in indexes}
        langs = {*sizes, *(partner for lang in sizes for partner in models.partners(lang))}

        def reach(hub: str) -> tuple[int, int, int, str]:
            general = sum(size for lang, size in sizes.items() if lang == hub or pair_name(hub, lang) in models.parts)
            every = sum(sizes.get(lang, 0) for lang in (hub, *models.partners(hub)))
            return every, general, sizes.get(hub, 0), hub

        hub = max(langs, key=reach)
        dictionaries = {}
        for index in indexes:
            if pair_name(hub, index.lang) in models.parts:
                direction = models.direction(hub, index.lang, index.analyser)
                dictionaries[index.lang] = Dictionary.of(direction, index, _analyser_of(hub, indexes))
        return cls(hub, dictionaries, np.empty(0, np.int32), np.empty(0, np.float32), 0)

    @classmethod
    def load(cls, part: Part) -> "Bridge":
        facts = part.metadata
        dictionaries = {lang: Dictionary(**unnest(lang, part.arrays)) for lang in facts["langs"]}
        return cls(facts["hub"], dictionaries, part.arrays["terms"], part.arrays["frequencies"], facts["doc_count"])

    def arrays(self) -> Arrays:
        arrays = {"terms": self.terms, "frequencies": self.frequencies}
        for lang, dictionary in self.dictionaries.items():
            arrays |= nest(lang, arrays_of(dictionary))
        return arrays

    def facts(self) -> dict[str, object]:
        return {"hub": self.hub, "langs": list(self.dictionaries), "doc_count": self.doc_count}


class Vectoriser:
    """Translates by the bridge, by the index's own tables in `models`, and by spelling alike."""

    def __init__(self, shelf: Shelf, bridge: Bridge, models: Models) -> None:
        self.bridge = bridge
        self._shelf = shelf
        self._models = models
        self._hub = _analyser_of(bridge.hub, shelf.indexes)
        self._dictionaries = cache(self._find_dictionaries)
        # Each language's translations of all its terms, once they have been counted.
        self._whole: dict[int, tuple[csr_array, Ints]] = {}

    def count_terms(self) -> None:
        """Puts the frequencies of the whole index into the bridge."""
        targets = []
        counts = []
        for lang, index in enumerate(self._shelf.indexes):
            self._whole[lang] = self._translations(lang, np.arange(len(index.vocabulary)))
            matrix, columns = self._whole[lang]
            targets.append(columns)
            counts.append(index.postings.document_frequencies @ matrix)
        terms, places = np.unique(np.concatenate(targets), return_inverse=True)
        frequencies = np.bincount(places, np.concatenate(counts)).astype(np.float32)
        is_kept = frequencies > _LEAST_FREQUENCY
        doc_count = len(self._shelf.of_entries)
        self.bridge = replace(self.bridge, terms=terms[is_kept], frequencies=frequencies[is_kept], doc_count=doc_count)

    def vectors(self, editions: Longs) -> Sketches:
        """Keeps the heaviest terms of each edition, in a vector of length one, with their mean places."""
        shelf = self._shelf
        keys = []
        sums = []
        for lang, entries, words in shelf.words_by_lang(shelf.entries_of(editions)):
            if lang in self._whole:
                matrix, columns = self._whole[lang]
                terms = words.terms.astype(np.int64)
            else:
                distinct, terms = np.unique(words.terms, return_inverse=True)
                matrix, columns = self._translations(lang, distinct.astype(np.int64))
            rows = editions.searchsorted(shelf.of_entries[entries])[words.owners]
            # One product sums both the counts and the places, as the two parts of a complex number.
            cells = 1 + 1j * _places(shelf, entries, words)
            translated = csr_array((cells, (rows, terms)), (len(editions), matrix.shape[0])) @ matrix
            keys.append(owners_of(translated.indptr) << 32 | columns[translated.indices].view(np.uint32))
            sums.append(translated.data)
        distinct, cells = np.unique(np.concatenate(keys), return_inverse=True)
        every_sum = np.concatenate(sums)
        counts = np.bincount(cells, every_sum.real)
        placed_counts = np.bincount(cells, every_sum.real * (every_sum.imag > 0))
        places = np.round(np.bincount(cells, every_sum.imag) / np.maximum(placed_counts, 1e-9)).astype(np.uint8)
        hashes = distinct.astype(np.int32)
        return _heaviest(distinct >> 32, hashes, np.log1p(counts) * self._idf(hashes), places, len(editions))

    def _idf(self, hashes: Ints) -> Floats:
        bridge = self.bridge
        frequencies = np.append(bridge.frequencies, _LEAST_FREQUENCY)[places_among(hashes, bridge.terms)]
        idf: Floats = np.log((bridge.doc_count + 1) / np.minimum(frequencies, bridge.doc_count), dtype=float)
        return idf

    def _translations(self, lang: int, terms: Longs) -> tuple[csr_array, Ints]:
        """Returns a matrix with a row for each of a language's terms, and the hash that each column stands for."""
        index = self._shelf.indexes[lang]
        sources = short(hashes_of(index.vocabulary.terms.at(terms)))
        if index.lang == self.bridge.hub:
            rows = np.arange(len(terms))
            return csr_array((np.ones(len(terms), np.float32), (rows, rows)), (len(terms), len(terms))), sources
        alike = Strings.of(self._hub.find_terms(index.vocabulary.words.at(terms)))
        is_shared = np.zeros(len(terms), bool)
        for other in self._shelf.indexes:
            if other is not index:
                is_shared |= other.vocabulary.terms.find_all(alike) >= 0
        rows = np.flatnonzero(is_shared)
        entries = [(rows, short(hashes_of(alike.at(rows))), np.ones(len(rows), np.float32))]
        for dictionary in self._dictionaries(lang):
            starts = dictionary.sources.searchsorted(sources)
            sizes = dictionary.sources.searchsorted(sources, "right") - starts
            places = places_in(starts, sizes)
            entries.append((owners_of(offsets_of(sizes)), dictionary.targets[places], dictionary.probabilities[places]))
        columns = np.unique(np.concatenate([targets for _, targets, _ in entries]))
        shape = len(terms), len(columns)
        matrix = csr_array(shape, dtype=np.float32)
        for rows, targets, probabilities in entries:
            matrix = matrix.maximum(csr_array((probabilities, (rows, columns.searchsorted(targets))), shape))
        return matrix, columns

    def _find_dictionaries(self, lang: int) -> list[Dictionary]:
        index = self._shelf.indexes[lang]
        hub = self.bridge.hub
        tables = self._models.archive_tables(hub, index.lang)
        dictionaries = [Dictionary.of(table.direction(hub, index.lang), index, self._hub) for table in tables]
        if index.lang in self.bridge.dictionaries:
            dictionaries.append(self.bridge.dictionaries[index.lang])
        return dictionaries


def _analyser_of(lang: str, indexes: Sequence[LanguageIndex]) -> Analyser:
    return next((index.analyser for index in indexes if index.lang == lang), indexes[0].analyser.in_lang(lang))


def _hashes(side: Side, analyser: Analyser) -> Ints:
    """Returns the hashes of a side's terms, as `analyser` makes them.

    A table's terms may have been made by other rules than the index's.
    """
    if analyser.agrees_with(side.analyser):
        return short(hashes_of(side.vocabulary.terms))
    return short(hashes_of(analyser.find_terms(list(side.vocabulary.words))))


def _places(shelf: Shelf, entries: Longs, words: DocumentWords) -> Floats:
    """Returns where each word lies in its edition, from 1 to 255.

    It is 0 for a part, and where the sections lie in the indexes of several languages, which do not keep their order.
    """
    editions = shelf.of_entries[entries]
    lengths = np.diff(words.offsets) * ~shelf.entries.is_part[entries]
    _, firsts, rows = np.unique(editions, return_index=True, return_inverse=True)
    sizes = np.bincount(rows, lengths)[rows]
    before = offsets_of(lengths)[:-1]
    starts = words.offsets[:-1] - (before - before[firsts[rows]])
    is_known = (lengths > 0) & (sizes == shelf.sizes[editions])
    shares = (np.arange(len(words.terms)) - starts[words.owners]) / np.maximum(sizes, 1)[words.owners]
    return np.where(is_known[words.owners], 1 + 254 * shares, 0)


def _heaviest(rows: Longs, hashes: Ints, weights: Floats, places: Bytes, row_count: int) -> Sketches:
    order = np.lexsort((-weights, rows))
    kept = order[np.arange(len(rows)) - rows.searchsorted(rows) < _TERMS_OF_AN_EDITION]
    rows = rows[kept]
    norms = np.sqrt(np.bincount(rows, weights[kept] ** 2))
    offsets = offsets_of(np.bincount(rows, minlength=row_count))
    return Sketches(offsets, hashes[kept], (weights[kept] / norms[rows]).astype(np.float32), places[kept])
