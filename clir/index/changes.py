"""Adds, changes and deletes documents. A write stores a new segment, and notes which older documents are deleted."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from dataclasses import dataclass
from itertools import chain, compress
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.provenance import analysis_metadata
from clir.analysis.strings import Strings
from clir.documents.document import InputDocument
from clir.errors import ClirError, abridged
from clir.index.deleting import without
from clir.index.intake import Intake, OtherIds, batches_of
from clir.index.language_index import LanguageIndex, document_counts
from clir.index.merge_policy import segments_to_keep
from clir.index.segment import Segment
from clir.index.segment_writing import NewDocuments, write_segment
from clir.index.spool import Spool
from clir.runtime.arrays import Flags
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress
from clir.settings import Settings
from clir.storage.arrays import arrays_of, nest
from clir.storage.store import Draft, Entries, Store

log = logger_of(__name__)

IfPresent = Literal["refuse", "replace", "append", "update", "sync"]

# Besides its text, in bytes, when segments are compared.
_SIZE_OF_A_DOCUMENT = 100


@dataclass(frozen=True)
class Change:
    """To one language."""

    lang: str
    documents: Iterable[InputDocument] = ()
    if_present: IfPresent = "update"
    prefix_ids: bool = False
    deleted: Collection[str] = ()
    other_ids: OtherIds = lambda document: ()
    key_now: Callable[[str], str] = str  # of a file, from the key that its documents are stored with
    # To index everything again, with the rules that it has or with the latest.
    rewrites: Literal["same", "latest"] | None = None


class Tally(NamedTuple):
    """Of documents."""

    added: int = 0
    updated: int = 0
    deleted: int = 0


class Supplement(Protocol):
    """Something else that is stored with the documents, and changes with them."""

    @property
    def follows(self) -> bool:
        """Whether the language has it already."""

    def write(self, draft: Draft, lang: str, kept: Sequence[Segment], new: NewDocuments | None) -> dict[str, Any]:
        """Returns its metadata."""


# From the language as it was, if its documents are kept.
SupplementFor = Callable[[LanguageIndex | None], Supplement | None]


# Gives further entries to commit, once the languages have been written. It holds their locks until then.
Companion = Callable[[], AbstractContextManager[Entries]]
# For each language in alphabetical order, its counts, and itself as it is afterwards unless it is left empty.
Outcomes = list[tuple[Tally, LanguageIndex | None]]


def apply_changes(
    store: Store,
    changes: Iterable[Change],
    settings: Settings,
    companion: Companion,
    supplement_for: SupplementFor = lambda old: None,
) -> Outcomes:
    """Makes all of the changes, or none."""
    # Locks are taken in one order, so that two writers never wait for each other.
    changes = sorted(changes, key=lambda change: change.lang)
    with ExitStack() as stack:
        drafts = [stack.enter_context(store.writing(change.lang)) for change in changes]
        if present := [each.lang for each in changes if each.if_present == "refuse" and each.lang in store.names()]:
            raise ClirError(
                f"{store.folder} already has {abridged(present)}. Give --sync to follow changes on disk, --replace to "
                "start again, --append to add to it, or --update to add to it and replace documents by id."
            )
        entries: Entries = {}
        tallies = [
            _Write(store, draft, change, settings).carry_out(supplement_for, entries)
            for change, draft in zip(changes, drafts, strict=True)
        ]
        entries |= stack.enter_context(companion())
        if entries:
            store.commit(entries)
        parts = (store.open(change.lang).get(change.lang) for change in changes)
        return [
            (tally, LanguageIndex(change.lang, part, settings.analysis) if part else None)
            for change, tally, part in zip(changes, tallies, parts, strict=True)
        ]


class _Write:
    def __init__(self, store: Store, draft: Draft, change: Change, settings: Settings) -> None:
        self._store, self._draft, self._change, self._settings = store, draft, change, settings
        lang, analysis = change.lang, settings.analysis
        is_kept = lang in store.names() and change.if_present != "replace"
        self._old = old = LanguageIndex(lang, store.read(lang), analysis) if is_kept else None
        if not old and (change.deleted or change.rewrites):
            raise ClirError(f"{store.folder} has no {lang} documents. See `clir info`, and check --lang and --index.")
        self._analyser: Analyser = old.analyser if old else analyser_for(lang, analysis.preset, analysis.stemmer)
        if change.rewrites == "latest":
            self._analyser = analyser_for(lang, self._analyser.preset, self._analyser.stemmer)
        self._prefix_ids = change.prefix_ids or bool(old and old.prefixes_ids)
        self._intake = Intake(lang, settings.input.skip_bad, f"{lang}:" * self._prefix_ids, change.other_ids)

    def carry_out(self, supplement_for: SupplementFor, entries: Entries) -> Tally:
        """Puts the language's new entry among the `entries`, unless nothing has changed."""
        old, change, lang = self._old, self._change, self._change.lang
        supplement = supplement_for(old)
        # A supplement that is new must cover the documents that are there already.
        self._is_whole = bool(change.rewrites or (supplement and not supplement.follows))
        if not old:
            self._analyser.note_if_general()
            new = self._write_segment(self._intake.take(change.documents), None)
            if not new:
                raise ClirError(f"there are no {lang} documents to index. Give at least one.")
            entries[lang] = self._finish([], new, supplement)
            return Tally(len(new.ids), deleted=self._count_replaced(new.ids))
        with closing(Spool(self._store.folder)) as spool:
            unwanted = self._to_delete(old)
            added, updated, size = self._set_aside(old, unwanted, spool)
            tally = Tally(added, updated, int(unwanted.sum()) - updated)
            if unwanted.all() and not size:
                entries[lang] = None
            elif any(tally) or self._is_whole:
                kept, moved = self._divide(old, unwanted, size)
                new = self._write_segment(self._again(chain(moved, spool.documents())), added + updated)
                entries[lang] = self._finish(kept, new, supplement)
        return tally

    def _to_delete(self, old: LanguageIndex) -> Flags:
        ids = list(self._change.deleted)
        unwanted = np.zeros(old.doc_count, bool)
        docs = old.find_all(Strings.of(ids))
        if missing := sorted(compress(ids, docs < 0)):
            form = f", with {old.lang}: before each" * self._prefix_ids
            raise ClirError(f"{old.part.origin} has no {abridged(missing)}. Give ids as a search shows them{form}.")
        unwanted[docs] = True
        return unwanted

    def _set_aside(self, old: LanguageIndex, unwanted: Flags, spool: Spool) -> tuple[int, int, int]:
        """Spools the documents that are new or differ, and flags those that they replace. Returns both counts, and the
        size of them all."""
        added = updated = size = 0

        def are_taken(batch: Sequence[InputDocument]) -> Flags:
            docs = old.find_all(Strings.of(document.id for document in batch))
            if self._change.if_present != "sync":
                return (docs >= 0) & (self._change.if_present == "append")
            taken = (docs >= 0) & ~unwanted[docs]
            for at in np.flatnonzero(taken).tolist():
                taken[at] = not self._succeeds(batch[at], old, docs[at])
            return taken

        for batch in self._intake.take(self._change.documents, are_taken):
            for document, doc in zip(batch, old.find_all(Strings.of(d.id for d in batch)).tolist(), strict=True):
                if doc >= 0:
                    given = document.text, document.fields, document.file
                    unwanted[doc] = given != (old.text(doc), old.fields(doc), old.file(doc))
                if doc < 0 or unwanted[doc]:
                    spool.add(document)
                    added, updated = added + (doc < 0), updated + (doc >= 0)
                    size += len(document.text) + _SIZE_OF_A_DOCUMENT
        return added, updated, size

    def _succeeds(self, document: InputDocument, old: LanguageIndex, doc: int) -> bool:
        """In a sync, a document replaces only one from its own file, or one from no file that has the same text."""
        if file := old.file(doc):
            return self._change.key_now(file) == document.file
        return old.text(doc) == document.text

    def _divide(self, old: LanguageIndex, unwanted: Flags, size: int) -> tuple[list[Segment], Iterator[InputDocument]]:
        """The segments to keep, and the documents that move from the others to the new one."""
        segments, staying = old.segments, old.by_segment(~unwanted)
        sizes = [np.diff(segment.texts.offsets) + _SIZE_OF_A_DOCUMENT for segment in segments]
        live = [int(own @ flags) for own, flags in zip(sizes, staying, strict=True)]
        count = segments_to_keep(live, [int(own.sum()) - kept for own, kept in zip(sizes, live, strict=True)], size)
        # The terms of all segments must come from the same rules and libraries.
        is_alike = old.part.metadata["analysis"] == analysis_metadata([self._analyser])
        count = count if is_alike and segments[0].can_be_kept and not self._is_whole else 0
        kept = [
            without(segment, np.flatnonzero(segment.is_live & ~flags).astype(np.int32), self._analyser)
            for segment, flags in zip(segments[:count], staying, strict=False)
        ]
        return kept, chain.from_iterable(map(Segment.documents, segments[count:], staying[count:]))

    def _again(self, documents: Iterable[InputDocument]) -> Iterator[list[InputDocument]]:
        with progress(f"Indexing {self._change.lang}") as advance:
            for batch in batches_of(documents):
                yield batch
                advance(len(batch))

    def _write_segment(self, batches: Iterable[Sequence[InputDocument]], fresh: int | None) -> NewDocuments | None:
        """The last few documents are `fresh`, and not only moved. By default, all are."""
        new = write_segment(self._draft, batches, self._analyser, self._settings.resources)
        if new and fresh != 0:
            docs = np.arange(len(new.ids) - (fresh or len(new.ids)), len(new.ids))
            if len(empty := docs[new.lengths[docs] == 0]):
                named = abridged(new.ids.take(empty), 5)
                log.warning("documents with no words, which are kept but match no query: %s", named)
            self._warn_of_shared_ids(new.ids.take(docs))
        return new

    def _finish(
        self, kept: Sequence[Segment], new: NewDocuments | None, supplement: Supplement | None
    ) -> dict[str, Any]:
        out = self._draft.arrays
        for number, segment in enumerate(kept):
            out.add_compressed(nest(f"deleted.{number}", arrays_of(segment.deletions) if segment.deletions else {}))
        count = sum(int(segment.is_live.sum()) for segment in kept) + (len(new.ids) if new else 0)
        metadata = {"analysis": analysis_metadata([self._analyser]), "documents": count, "prefix_ids": self._prefix_ids}
        metadata |= supplement.write(self._draft, self._change.lang, kept, new) if supplement else {}
        return self._draft.finish(metadata, len(kept))

    def _count_replaced(self, ids: Strings) -> int:
        """Counts the documents that go when the language starts again with these. It may be there but damaged."""
        with suppress(ClirError, KeyError):
            old = LanguageIndex(self._change.lang, self._store.read(self._change.lang))
            return old.doc_count - int(np.count_nonzero(old.find_all(ids) >= 0))
        return 0

    def _warn_of_shared_ids(self, ids: Strings) -> None:
        for other in (other for other in document_counts(self._store) if other != self._change.lang):
            # A damaged language must not stop another from being built.
            with suppress(ClirError, KeyError):
                if len(shared := np.flatnonzero(LanguageIndex(other, self._store.read(other)).find_all(ids) >= 0)):
                    log.warning(
                        "%s has some of the same ids (%s), which a run over both languages cannot tell apart. "
                        "To keep them apart, index again with --replace --prefix-ids.",
                        other,
                        abridged(ids.take(shared), 3),
                    )
