"""Adds, changes and deletes one language's documents. Any change indexes the language again, from its stored text."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal, Protocol

import numpy as np

from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.interning import Interner
from clir.analysis.provenance import analysis_metadata
from clir.analysis.strings import Strings
from clir.errors import ClirError, abridged
from clir.formats.documents import InputDocument
from clir.formats.reading.faults import Faults
from clir.formats.reading.places import Place
from clir.index.cluster_segment_writer import ClusterSegmentWriter
from clir.index.intake import STORED, Intake
from clir.index.language_index import LanguageIndex
from clir.index.merging import merge_segments
from clir.index.segment_writer import LocalSegmentWriter, SegmentWriter
from clir.index.segments import segment_bytes
from clir.runtime.arrays import Bytes, Ints, Longs
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress
from clir.settings import Settings
from clir.storage.arrays import nest
from clir.storage.store import Draft, Store

log = logger_of(__name__)

IfPresent = Literal["refuse", "replace", "append", "update"]


@dataclass(frozen=True)
class Indexed:
    lang: str
    documents: int
    words: int
    terms: int


class Supplement(Protocol):
    """Something else that is stored with the documents, and changes with them."""

    def write(self, draft: Draft, lang: str, ids: Strings, id_ranks: Ints, text_offsets: Longs) -> dict[str, Any]:
        """Returns its metadata."""


# From the language as it was, if its documents are kept.
SupplementFor = Callable[[LanguageIndex | None], Supplement | None]


def add_language(
    store: Store,
    lang: str,
    documents: Iterable[InputDocument],
    settings: Settings,
    if_present: IfPresent = "refuse",
    prefix_ids: bool = False,
    supplement_for: SupplementFor = lambda old: None,
) -> Indexed:
    with store.writing(lang) as draft:
        is_present = lang in store.names()
        if is_present and if_present == "refuse":
            raise ClirError(
                f"{store.folder} already has {lang}. Give --replace to start again, --append to add to it, "
                "or --update to add to it and replace documents by id."
            )
        analyser = analyser_for(lang, settings.analysis.preset, settings.analysis.stemmer)
        old = (
            LanguageIndex(lang, store.read(lang), settings.analysis) if is_present and if_present != "replace" else None
        )
        if old:
            analyser, prefix_ids = old.analyser, prefix_ids or old.part.metadata["prefix_ids"]
        if prefix_ids:
            documents = (document._replace(id=f"{lang}:{document.id}") for document in documents)
        analyser.note_if_general()
        supplement = supplement_for(old)

        faults = Faults(settings.input.skip_bad)
        intake = Intake(lang, faults)
        texts = [intake.take(documents), intake.take(_documents_of(store, old), stored=True)]
        with closing(_segment_writer(draft, analyser, settings)) as writer:
            _store_texts(draft, chain(*(texts if if_present == "update" else texts[::-1])), writer)
            faults.report(f"{lang}, for repeating an id")
            if not len(intake.ids):
                raise ClirError(f"there are no {lang} documents to index. Give at least one.")
            if if_present == "update":
                log.info("documents replaced: %s", f"{intake.superseded:,}")
            _warn_of_shared_ids(store, lang, intake.ids)
            return _finish(draft, intake, writer, analyser, prefix_ids, supplement)


def delete_from_language(
    store: Store, lang: str, ids: Iterable[str], settings: Settings, supplement_for: SupplementFor
) -> Indexed:
    """Deleting every document removes the language."""
    unwanted = dict.fromkeys(ids)
    if not unwanted:
        raise ClirError("there are no ids to delete. Give at least one.")
    with store.writing(lang) as draft:
        if lang not in store.names():
            raise ClirError(f"{store.folder} has no {lang} documents. See `clir info`, and check --lang and --index.")
        old = LanguageIndex(lang, store.read(lang), settings.analysis)
        if missing := sorted(unwanted.keys() - (doc_id for doc_id in old.ids if doc_id in unwanted)):
            form = f", with {lang}: before each" * old.part.metadata["prefix_ids"]
            raise ClirError(f"{old.part.origin} has no {abridged(missing)}. Give ids as a search shows them{form}.")
        if len(unwanted) == len(old.ids):
            draft.remove_part()
            return Indexed(lang, 0, 0, 0)
        left = (document for document in _documents_of(store, old) if document.id not in unwanted)
        return _rebuild(draft, old, left, old.analyser, settings, supplement_for(old))


def analyse_again(store: Store, lang: str, settings: Settings, supplement_for: SupplementFor) -> Indexed:
    """With the latest rules."""
    with store.writing(lang) as draft:
        old = LanguageIndex(lang, store.read(lang), settings.analysis)
        analyser = analyser_for(lang, old.analyser.preset, old.analyser.stemmer)
        return _rebuild(draft, old, _documents_of(store, old), analyser, settings, supplement_for(old))


def _rebuild(
    draft: Draft, old: LanguageIndex, documents: Iterable[InputDocument], analyser: Analyser, settings: Settings,
    supplement: Supplement | None,
) -> Indexed:  # fmt: skip
    intake = Intake(old.lang, Faults(skip=False))
    with closing(_segment_writer(draft, analyser, settings)) as writer:
        _store_texts(draft, intake.take(documents, stored=True), writer)
        return _finish(draft, intake, writer, analyser, old.part.metadata["prefix_ids"], supplement)


def _segment_writer(draft: Draft, analyser: Analyser, settings: Settings) -> SegmentWriter:
    size, address = segment_bytes(analyser, settings.resources.memory_mb), settings.resources.scheduler
    return (
        ClusterSegmentWriter(address, analyser, size, draft)
        if address
        else LocalSegmentWriter(analyser, size, draft.scratch)
    )


def _store_texts(draft: Draft, batches: Iterable[Strings], writer: SegmentWriter) -> None:
    def pieces() -> Iterator[Bytes]:
        for texts in batches:
            writer.add(texts)
            yield texts.data

    draft.arrays.add_in_pieces("texts.data", np.uint8, pieces())
    # The last segment is still being written.
    draft.sync()


def _finish(
    draft: Draft,
    intake: Intake,
    writer: SegmentWriter,
    analyser: Analyser,
    prefix_ids: bool,
    supplement: Supplement | None,
) -> Indexed:
    ids = intake.ids
    with progress("Writing the index", 1):
        id_ranks = ids.ranks()
        draft.arrays.add({"texts.offsets": intake.text_offsets, **nest("ids", ids.arrays()), "id_ranks": id_ranks})
        term_count, lengths = merge_segments(writer.finish(), analyser, draft.arrays)
    if len(empty := np.flatnonzero(lengths == 0)):
        log.warning("documents with no words, which are kept but match no query: %s", abridged(ids.take(empty), 5))
    metadata = supplement.write(draft, analyser.lang, ids, id_ranks, intake.text_offsets) if supplement else {}
    draft.commit(
        metadata | {"analysis": analysis_metadata([analyser]), "documents": len(ids), "prefix_ids": prefix_ids}
    )
    return Indexed(analyser.lang, len(ids), int(lengths.sum(dtype=np.int64)), term_count)


def _documents_of(store: Store, index: LanguageIndex | None) -> Iterator[InputDocument]:
    for number, (doc_id, text) in enumerate(index.documents() if index else (), 1):
        yield InputDocument(doc_id, text, Place(str(store.folder), number, STORED))


def _warn_of_shared_ids(store: Store, lang: str, ids: Strings) -> None:
    for other in (other for other in store.names() if other != lang):
        # A damaged language must not stop another from being built.
        with suppress(ClirError, KeyError):
            theirs, seen = LanguageIndex(other, store.read(other)).ids, Interner()
            seen.add(theirs)
            if len(shared := np.flatnonzero(seen.add(ids) < len(theirs))):
                log.warning(
                    "%s has some of the same ids (%s), which a run over both languages cannot tell apart. "
                    "To keep them apart, index again with --replace --prefix-ids.",
                    other,
                    abridged(ids.take(shared), 3),
                )
