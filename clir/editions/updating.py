"""Brings what an index knows of its editions up to date. Only those that are new or have changed are read."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np

from clir.editions.clusters import Clusters
from clir.editions.copies import CopyFinder, may_have_near_copies, sampled
from clir.editions.hashes import mixed, places_among
from clir.editions.labels import Labels, segment_name
from clir.editions.shelf import Shelf
from clir.editions.sketches import Sketches
from clir.editions.stored import EditionFindings, segment_arrays, stored_labels
from clir.editions.translations import TranslationFinder, may_have_translations
from clir.errors import ClirError
from clir.index.filters import has_field
from clir.index.language_index import LanguageIndex, document_counts, open_languages, sound_languages
from clir.pairs.archive_tables import is_table
from clir.pairs.models import FolderNames, Models
from clir.runtime.arrays import Flags, Longs
from clir.settings import AnalysisSettings
from clir.storage.manifest import BRIDGE, EDITIONS
from clir.storage.store import Draft, Entries, Part, Store

# The frequencies of terms are counted again when the index has grown so many times.
_GROWTH = 2


def update_editions(
    store: Store,
    analysis: AnalysisSettings,
    pairs: Mapping[str, Part] | None = None,
    afresh: bool = False,
    uses_mined: bool = True,
) -> None:
    """Finds copies, and also translations if general `pairs` are given, or ever have been.

    With `pairs`, or `afresh`, it looks for the translations of every edition again. Mining turns `uses_mined` off for
    its first round, so that the same documents always give the same result.
    """
    afresh = afresh or pairs is not None
    if pairs is None and not _needs_update(store, afresh):
        return
    with ExitStack() as stack:
        draft = stack.enter_context(store.writing(EDITIONS))
        by_lang = {lang: LanguageIndex(lang, part, analysis) for lang, part in open_languages(store).items()}
        indexes = list(by_lang.values())
        if not indexes:
            store.commit({EDITIONS: None, BRIDGE: None})
            return
        finds_translations = pairs is not None or BRIDGE in store.names()
        labels, old = _stored(store)
        labels = _labels_of(indexes, labels)
        shelf = Shelf(indexes, labels)
        entries: Entries = {}
        if finds_translations:
            # It imports SciPy, which most writes do without.
            from clir.editions.bridge import Bridge, Vectoriser

            tables = store.open(lambda name: is_table(name) and (uses_mined or not name.startswith("mined-")))
            models = Models(FolderNames(), pairs or {}, analysis, by_lang, tables)
            bridge = Bridge.load(store.read(BRIDGE)) if pairs is None else Bridge.of(indexes, models)
            vectoriser = Vectoriser(shelf, bridge, models)
            afresh = afresh or len(shelf.of_entries) >= _GROWTH * bridge.doc_count
            if afresh:
                vectoriser.count_terms()
                bridge_draft = stack.enter_context(store.writing(BRIDGE))
                bridge_draft.arrays.add_compressed(vectoriser.bridge.arrays())
                entries[BRIDGE] = bridge_draft.finish(vectoriser.bridge.facts())
        update = _Update(shelf, old)
        update.find_copies()
        if finds_translations:
            update.find_translations(vectoriser.vectors, afresh)
        store.commit(entries | {EDITIONS: update.write(draft, labels)})


def stored_shelf(store: Store, indexes: Sequence[LanguageIndex]) -> tuple[Shelf, Longs]:
    """Returns the editions of some languages, and the work of each. One that has not been looked at has -1."""
    labels, findings = _stored(store)
    shelf = Shelf(indexes, _labels_of(indexes, labels))
    return shelf, np.append(findings.works, -1)[places_among(shelf.keys, findings.keys)]


def _needs_update(store: Store, afresh: bool) -> bool:
    indexes = [LanguageIndex(lang, part) for lang, part in sound_languages(store).items()]
    # A damaged language must not stop a write to another.
    if len(indexes) < len(document_counts(store)):
        return False
    if EDITIONS not in store.names():
        return any(has_field(index, "path") for index in indexes)
    try:
        part = store.read(EDITIONS)
        part.check_all()
    except ClirError:
        return True
    return afresh or bool(part.metadata["languages"] != _state(indexes))


def _state(indexes: Sequence[LanguageIndex]) -> dict[str, str]:
    return {index.lang: index.part.checksums[-1] for index in indexes}


def _stored(store: Store) -> tuple[Mapping[str, Labels], EditionFindings]:
    """Returns the stored labels and findings. If they are missing or damaged it returns none, to be made again."""
    with suppress(ClirError, KeyError):
        part = store.read(EDITIONS)
        return stored_labels(part), EditionFindings.load(part)
    return {}, EditionFindings.blank()


def _labels_of(indexes: Sequence[LanguageIndex], known: Mapping[str, Labels]) -> dict[str, Labels]:
    labels = {}
    for index in indexes:
        for segment in index.segments:
            name = segment_name(index, segment)
            labels[name] = known.get(name) or Labels.of(segment, index.lang)
    return labels


class _Update:
    def __init__(self, shelf: Shelf, old: EditionFindings) -> None:
        self._shelf = shelf
        self._old = old
        places = places_among(shelf.keys, old.keys)
        places[np.append(old.digests, 0)[places] != shelf.digests] = -1
        self._sections = mixed(shelf.entry_labels.keys, shelf.entry_labels.digests)
        hosted = places_among(self._sections, old.sections)
        hosts = places_among(np.append(old.hosts, 0)[hosted], shelf.keys)
        # A book is looked at again when one of its chapters has changed or gone.
        is_orphan = (hosted >= 0) & ((hosts < 0) | (places[hosts] < 0))
        places[shelf.of_entries[is_orphan]] = -1
        self._places = places  # of each edition among the old ones, or -1 if it is new
        self._is_new: Flags = places < 0
        self._hosts = np.where((hosted < 0) | self._is_new[shelf.of_entries], -1, hosts)
        self._copies = Clusters(np.append(old.copies, -1)[places])
        self._works = self._copies
        self._radii = np.append(old.radii, np.float32(0))[places]
        self._samples = old.samples
        self._vectors = Sketches.blank(len(shelf))

    def find_copies(self) -> None:
        shelf = self._shelf
        editions = np.flatnonzero(self._is_new & may_have_near_copies(shelf))
        new = [sampled(shelf, block) for block in shelf.in_blocks(editions)]
        self._samples = self._old.samples.renewed(self._places, editions, new)
        CopyFinder(shelf, self._copies, self._hosts).find(self._samples, self._is_new)

    def find_translations(self, vectors_of: Callable[[Longs], Sketches], afresh: bool) -> None:
        shelf = self._shelf
        places = np.full(len(shelf), -1) if afresh else self._places
        is_new = places < 0
        editions = np.flatnonzero(is_new & may_have_translations(shelf))
        self._vectors = self._old.vectors.renewed(places, editions, list(map(vectors_of, shelf.in_blocks(editions))))
        self._works = Clusters(np.append(self._old.works, -1)[places])
        _, firsts, sets = np.unique(self._copies.labels, return_index=True, return_inverse=True)
        originals = firsts[sets]
        for edition in np.flatnonzero(self._works.labels != self._works.labels[originals]).tolist():
            self._works.join(edition, originals.item(edition))
        TranslationFinder(shelf, originals, self._works, self._radii).find(self._vectors, is_new)

    def write(self, draft: Draft, labels: Mapping[str, Labels]) -> dict[str, Any]:
        shelf = self._shelf
        hosted = np.flatnonzero(self._hosts >= 0)
        sections, firsts = np.unique(self._sections[hosted], return_index=True)
        findings = EditionFindings(
            keys=shelf.keys,
            digests=shelf.digests,
            copies=self._copies.labels,
            works=self._works.labels,
            radii=self._radii,
            samples=self._samples,
            vectors=self._vectors,
            sections=sections,
            hosts=shelf.keys[self._hosts[hosted[firsts]]],
        )
        draft.arrays.add_compressed(findings.arrays())
        works = self._works.labels[np.where(self._hosts < 0, shelf.of_entries, self._hosts)]
        start = 0
        for index in shelf.indexes:
            for segment in index.segments:
                name = segment_name(index, segment)
                stop = start + int(segment.is_live.sum())
                columns = np.full((2, len(segment.is_live)), -1, np.int32)
                columns[:, segment.is_live] = shelf.of_entries[start:stop], works[start:stop]
                draft.arrays.add_compressed(segment_arrays(name, labels[name], *columns))
                start = stop
        facts = {
            "languages": _state(shelf.indexes),
            "segments": list(labels),
            "editions": len(shelf),
            "works": len(np.unique(works)),
            "folds": bool(len(np.unique(works)) < np.count_nonzero(~shelf.entries.is_part)),
        }
        return draft.finish(facts)
