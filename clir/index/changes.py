"""Adds, changes and deletes documents. A write stores a new segment, and notes which older documents are deleted."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, compress, product
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.provenance import analysis_metadata
from clir.analysis.strings import Strings
from clir.documents.document import InputDocument
from clir.errors import ClirError, abridged
from clir.index.batch import DocumentBatch, Documents, batches_of
from clir.index.crew import Crew
from clir.index.deleting import keeping
from clir.index.intake import Intake, OtherIds
from clir.index.language_index import LanguageIndex, main_counts, sound_languages
from clir.index.merge_policy import segments_to_keep
from clir.index.segment import Segment
from clir.index.segment_writing import NewDocuments, SegmentWriter
from clir.index.spool import Spool
from clir.runtime.arrays import Flags, Longs
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress
from clir.runtime.threads import core_count, in_order
from clir.settings import Settings
from clir.storage.arrays import arrays_of, nest
from clir.storage.store import Draft, Entries, Store

log = logger_of(__name__)

IfPresent = Literal["refuse", "replace", "append", "update", "sync"]

# When segments are compared, a document counts as its text and this many bytes more.
_SIZE_OF_A_DOCUMENT = 100


@dataclass(frozen=True)
class Change:
    """Describes what a write does to the documents of one language."""

    lang: str
    documents: Documents = ()
    if_present: IfPresent = "update"
    prefix_ids: bool = False
    deleted: Collection[str] = ()
    other_ids: OtherIds = lambda document: ()
    # Gives a file's present key, from the key that its documents are stored with.
    key_now: Callable[[str], str] = str
    # If it is set, everything is indexed again, with the rules of analysis that it has or with the latest.
    rewrites: Literal["same", "latest"] | None = None
    lang_is_given: bool = True  # and not detected


class Tally(NamedTuple):
    """Counts documents. One in several languages counts only in its main one."""

    added: int = 0
    updated: int = 0
    deleted: int = 0


class Supplement(Protocol):
    """Stores something else with the documents, such as their vectors, and changes it with them."""

    @property
    def follows(self) -> bool:
        """Tells whether the language has it already."""

    def write(self, draft: Draft, lang: str, kept: Sequence[Segment], new: NewDocuments | None) -> dict[str, Any]:
        """Writes the supplement for the `kept` segments and the `new` documents, and returns its metadata."""


# Makes the supplement from the language as it was, or from None if its documents are not kept.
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
    crew: Crew | None = None,
) -> Outcomes:
    """Makes all of the changes, or none. It closes the `crew`, which a reader of the documents may have too."""
    crew = crew or Crew(settings.resources)
    # Locks are taken in one order, so that two writers never wait for each other.
    changes = sorted(changes, key=lambda change: change.lang)
    with ExitStack() as stack:
        drafts = [stack.enter_context(store.writing(change.lang)) for change in changes]
        _refuse_present_languages(store, changes)
        # The workers write in the drafts' folders, and so must stop before those go.
        stack.callback(crew.close)
        writes = [_Write(store, draft, change, settings, crew) for change, draft in zip(changes, drafts, strict=True)]
        # While one language is finished, the workers analyse the next ones.
        tallies = [write.begin(supplement_for, is_alone=len(writes) == 1) for write in writes]
        entries: Entries = {}
        with progress("Writing the index", len(writes)) as advance:
            threads = min(core_count(), len(writes))
            segments = list(in_order(_Write.finish_segment, writes, threads or 1))
            advance(len(writes))
        for write, new in zip(writes, segments, strict=True):
            entries |= write.finish(new)
        entries |= stack.enter_context(companion())
        if entries:
            store.commit(entries)
        _warn_of_shared_ids(store, {write.lang: write.fresh_ids for write in writes if len(write.fresh_ids)})
        outcomes: Outcomes = []
        for change, tally in zip(changes, tallies, strict=True):
            part = store.open(change.lang).get(change.lang)
            index = LanguageIndex(change.lang, part, settings.analysis) if part else None
            outcomes.append((tally, index))
        return outcomes


def _refuse_present_languages(store: Store, changes: Sequence[Change]) -> None:
    counts = main_counts(store)
    present = [change.lang for change in changes if change.if_present == "refuse" and change.lang in counts]
    if present:
        raise ClirError(
            f"{store.folder} already has {abridged(present)}. Give --sync to follow changes on disk, --replace to "
            "start again, --append to add to it, or --update to add to it and replace documents by id."
        )


class _Write:
    """Carries out one language's change, in three steps: `begin`, `finish_segment` and `finish`."""

    def __init__(self, store: Store, draft: Draft, change: Change, settings: Settings, crew: Crew) -> None:
        self._store = store
        self._draft = draft
        self._change = change
        self._crew = crew
        lang = change.lang
        analysis = settings.analysis
        is_kept = lang in store.names() and change.if_present != "replace"
        old = LanguageIndex(lang, store.read(lang), analysis) if is_kept else None
        if not old and (change.deleted or change.rewrites):
            raise ClirError(f"{store.folder} has no {lang} documents. See `clir info`, and check --lang and --index.")
        self._old = old
        self._analyser: Analyser = old.analyser if old else analyser_for(lang, analysis.preset, analysis.stemmer)
        if change.rewrites == "latest":
            self._analyser = analyser_for(lang, self._analyser.preset, self._analyser.stemmer)
        self._prefix_ids = change.prefix_ids or bool(old and old.prefixes_ids)
        self._skips_bad = settings.input.skip_bad
        self._writer: SegmentWriter | None = None  # unless the language stays as it is, or goes
        self.lang = lang
        self.fresh_ids = Strings.of([])
        self._is_emptied = False
        self._kept: Sequence[Segment] = ()
        # So many of the last documents of the new segment are new or changed. The others have only moved.
        self._fresh_count = 0

    def begin(self, supplement_for: SupplementFor, is_alone: bool) -> Tally:
        """Reads the documents, and has the workers start on them. It `is_alone` if no other language changes."""
        change = self._change
        self._supplement = supplement_for(self._old)
        # A supplement that is new must cover the documents that are there already.
        self._rewrites_all = bool(change.rewrites or (self._supplement and not self._supplement.follows))
        prefix = f"{change.lang}:" if self._prefix_ids else ""
        intake = Intake(change.lang, change.lang_is_given, self._skips_bad, prefix, change.other_ids)
        tally = self._begin_changing(self._old, intake) if self._old else self._begin_afresh(intake)
        if self._writer is not None:
            self._writer.analyse_rest(is_alone)
        return tally

    def finish_segment(self) -> NewDocuments | None:
        return self._writer.finish() if self._writer else None

    def finish(self, new: NewDocuments | None) -> Entries:
        """Returns the language's new entry, unless nothing has changed."""
        lang = self._change.lang
        if self._writer is None:
            return {lang: None} if self._is_emptied else {}
        if new and self._fresh_count:
            self._note_fresh_documents(new, np.arange(len(new.ids) - self._fresh_count, len(new.ids)))
        return {lang: self._entry(self._kept, new, self._supplement)}

    def _begin_afresh(self, intake: Intake) -> Tally:
        self._analyser.note_if_general()
        self._writer = SegmentWriter(self._draft, self._analyser, self._crew)
        replaced = self._replaced()
        is_lost = ~replaced.is_part if replaced else np.empty(0, bool)
        added = 0
        for batch in intake.take(self._change.documents):
            self._writer.add(batch)
            is_main = np.diff(batch.wholes.offsets) == 0
            added += int(np.count_nonzero(is_main))
            if replaced:
                docs = replaced.find_all(batch.ids)
                is_lost[docs[docs >= 0]] = False
        self._fresh_count = len(self._writer)
        if not self._fresh_count:
            raise ClirError(f"there are no {self._change.lang} documents to index. Give at least one.")
        return Tally(added, deleted=int(is_lost.sum()))

    def _begin_changing(self, old: LanguageIndex, intake: Intake) -> Tally:
        with closing(Spool(self._store.folder)) as spool:
            unwanted = self._to_delete(old)
            added, updated, size = self._set_aside(old, intake, unwanted, spool)
            if unwanted.all() and not size:
                self._is_emptied = True
            elif unwanted.any() or size or self._rewrites_all:
                self._kept, moved = self._divide(old, unwanted, size)
                self._writer = SegmentWriter(self._draft, self._analyser, self._crew)
                with progress(f"Indexing {old.lang}") as advance:
                    for batch in batches_of(chain(moved, spool.documents())):
                        self._writer.add(batch)
                        advance(len(batch))
        removed = int(np.count_nonzero(unwanted & ~old.is_part))
        return Tally(added, updated, deleted=removed - updated)

    def _to_delete(self, old: LanguageIndex) -> Flags:
        ids = list(self._change.deleted)
        unwanted = np.zeros(old.doc_count, bool)
        docs = old.find_all(Strings.of(ids))
        missing = sorted(compress(ids, docs < 0))
        if missing:
            form = f", with {old.lang}: before each" if self._prefix_ids else ""
            raise ClirError(f"{old.part.origin} has no {abridged(missing)}. Give ids as a search shows them{form}.")
        unwanted[docs] = True
        return unwanted

    def _set_aside(self, old: LanguageIndex, intake: Intake, unwanted: Flags, spool: Spool) -> tuple[int, int, int]:
        """Spools the documents that are new or differ, and flags those that they replace.

        Returns how many are added, how many are updated, and the size of them all.
        """
        added = 0
        updated = 0
        size = 0
        for batch in intake.take(self._change.documents, partial(self._are_taken, old, unwanted)):
            for document, doc in zip(batch, old.find_all(batch.ids).tolist(), strict=True):
                if doc >= 0:
                    unwanted[doc] = document != old.document(doc)._replace(place=document.place)
                    if not unwanted[doc]:
                        continue
                spool.add(document)
                self._fresh_count += 1
                size += len(document.text) + _SIZE_OF_A_DOCUMENT
                if document.part is not None:
                    continue
                if doc >= 0 and not old.is_part[doc]:
                    updated += 1
                else:
                    added += 1
        return added, updated, size

    def _are_taken(self, old: LanguageIndex, unwanted: Flags, batch: DocumentBatch) -> Flags:
        """Flags the documents whose ids belong to old documents that they may not replace."""
        docs = old.find_all(batch.ids)
        if self._change.if_present == "append":
            return docs >= 0
        is_taken = (docs >= 0) & ~unwanted[docs]
        if self._change.if_present != "sync":
            # An update replaces a document by its id, but a mere part replaces only a part.
            is_taken &= (np.diff(batch.wholes.offsets) > 0) & ~old.is_part[docs]
        for at in np.flatnonzero(is_taken).tolist():
            is_taken[at] = not self._succeeds(batch[at], old, docs[at])
        return is_taken

    def _succeeds(self, document: InputDocument, old: LanguageIndex, doc: int) -> bool:
        """Tells whether an old document is from the same file as this one, or from none and has the same text."""
        file = old.file(doc)
        if file:
            return self._change.key_now(file) == document.file
        return old.text(doc) == document.text

    def _divide(self, old: LanguageIndex, unwanted: Flags, size: int) -> tuple[list[Segment], Iterator[InputDocument]]:
        """Returns the segments to keep, and the documents that move from the others to the new one."""
        segments = old.segments
        staying = old.by_segment(~unwanted)
        live_bytes = []
        deleted_bytes = []
        for segment, is_staying in zip(segments, staying, strict=True):
            doc_sizes = np.diff(segment.texts.offsets) + _SIZE_OF_A_DOCUMENT
            live_size = int(doc_sizes @ is_staying)
            live_bytes.append(live_size)
            deleted_bytes.append(int(doc_sizes.sum()) - live_size)
        kept_count = segments_to_keep(live_bytes, deleted_bytes, size)

        # The terms of all segments must come from the same rules and libraries.
        is_alike = old.part.metadata["analysis"] == analysis_metadata([self._analyser])
        if not is_alike or not segments[0].can_be_kept or self._rewrites_all:
            kept_count = 0
        kept = [keeping(segments[number], staying[number], self._analyser) for number in range(kept_count)]
        moved = map(Segment.documents, segments[kept_count:], staying[kept_count:])
        return kept, chain.from_iterable(moved)

    def _entry(
        self, kept: Sequence[Segment], new: NewDocuments | None, supplement: Supplement | None
    ) -> dict[str, Any]:
        for number, segment in enumerate(kept):
            if segment.deletions:
                self._draft.arrays.add_compressed(nest(f"deleted.{number}", arrays_of(segment.deletions)))
        are_parts = [segment.is_part[segment.is_live] for segment in kept]
        if new:
            are_parts.append(new.is_part)
        is_part = np.concatenate(are_parts)
        metadata = {
            "analysis": analysis_metadata([self._analyser]),
            "documents": len(is_part),
            "parts": int(is_part.sum()),
            "prefix_ids": self._prefix_ids,
        }
        if supplement:
            metadata |= supplement.write(self._draft, self._change.lang, kept, new)
        return self._draft.finish(metadata, len(kept))

    def _replaced(self) -> LanguageIndex | None:
        """Returns the language as it was before it starts again, unless it is missing or damaged."""
        with suppress(ClirError, KeyError):
            old = LanguageIndex(self._change.lang, self._store.read(self._change.lang))
            # Reading these arrays now shows up any damage to them.
            if all(segment.by_id and len(segment.is_part) for segment in old.segments):
                return old
        return None

    def _note_fresh_documents(self, new: NewDocuments, fresh: Longs) -> None:
        fresh = fresh[~new.is_part[fresh]]
        empty = fresh[new.lengths[fresh] == 0]
        if len(empty):
            named = abridged(new.ids.take(empty), 5)
            log.warning("documents with no words, which are kept but match no query: %s", named)
        self.fresh_ids = new.ids.take(fresh)


def _warn_of_shared_ids(store: Store, fresh_ids: Mapping[str, Strings]) -> None:
    warned: list[set[str]] = []
    indexes = {lang: LanguageIndex(lang, part) for lang, part in sound_languages(store).items()}
    for lang, (other, index) in product(fresh_ids, indexes.items()):
        if lang == other or {lang, other} in warned:
            continue
        # A damaged language must not stop another from being built.
        with suppress(ClirError, KeyError):
            docs = index.find_all(fresh_ids[lang])
            shared = np.flatnonzero((docs >= 0) & ~index.is_part[docs])
            if len(shared):
                warned.append({lang, other})
                log.warning(
                    "%s has some of the same ids (%s), which a run over both languages cannot tell apart. "
                    "To keep them apart, index again with --replace --prefix-ids.",
                    other,
                    abridged(fresh_ids[lang].take(shared), 3),
                )
