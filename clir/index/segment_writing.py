"""Writes documents as one segment: their ids, text, fields, terms, postings and tokens.

Texts go to a file as they come. Workers take ranges of it to compress, and others to analyse into partitions.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.provenance import analysis_metadata
from clir.analysis.strings import Strings
from clir.index.batch import DocumentBatch
from clir.index.crew import Crew
from clir.index.field_index import FieldIndexBuilder
from clir.index.merging import merge_partitions
from clir.index.partitions import partitions_of
from clir.index.pieces import ArrayPiece, store
from clir.index.texts import SPANS, TextSpool
from clir.runtime.arrays import Flags, Ints, Longs, cuts_of
from clir.storage.arrays import nest
from clir.storage.store import Draft

# Of the memory for a partition, the share that its text would take.
_TEXT_SHARE = 0.25
# Each task analyses its words anew, so small ones waste work. The first are small only so that they start early.
_FIRST_TASK_BYTES = 1 << 24
_LEAST_TASK_BYTES = 1 << 22


@dataclass(frozen=True)
class NewDocuments:
    """Describes the documents of a segment that is not yet committed."""

    ids: Strings
    texts: TextSpool
    lengths: Ints
    is_part: Flags


class SegmentWriter:
    def __init__(self, draft: Draft, analyser: Analyser, crew: Crew) -> None:
        self._draft = draft
        self._analyser = analyser
        self._crew = crew
        self._texts = TextSpool(draft.scratch("texts"), crew.workers)
        self._wholes = TextSpool(draft.scratch("wholes"), crew.workers)
        self._names = TextSpool(draft.scratch("names"), crew.workers)
        self._fields = TextSpool(draft.scratch("fields"), crew.workers)
        self._field_index = FieldIndexBuilder()
        self._ids: list[Strings] = []
        self._links: list[tuple[int, Longs]] = []  # of the batches that have any, after their first document's number
        self._tasks: list[Callable[[], list[ArrayPiece]]] = []
        self._analysed = 0  # how many documents those have
        self._analysed_bytes = 0

    def __len__(self) -> int:
        return len(self._texts)

    def add(self, batch: DocumentBatch) -> None:
        if batch.links.any():
            self._links.append((len(self), batch.links))
        self._ids.append(batch.ids)
        self._texts.add(batch.texts)
        self._wholes.add(batch.wholes)
        self._names.add(batch.names)
        self._fields.add(batch.fields)
        self._field_index.add(batch.keys)
        most_bytes = _TEXT_SHARE * self._crew.partition_bytes(len(self))
        task_bytes = min(most_bytes, max(_FIRST_TASK_BYTES, self._analysed_bytes))
        if self._texts.size - self._analysed_bytes >= task_bytes:
            self._analyse_up_to(len(self), is_all=False)

    def analyse_rest(self, is_alone: bool) -> None:
        """Has the workers start on the last documents. It `is_alone` if no other segment is being written."""
        first = self._analysed
        if first == len(self):
            return
        rest = self._texts.range(first, len(self))
        share = max(rest.size // self._crew.workers.threads() + 1, _LEAST_TASK_BYTES)
        cuts = cuts_of(rest.offsets, share)
        is_all = is_alone and first == 0 and len(cuts) == 2
        for last in cuts[1:]:
            self._analyse_up_to(first + last, is_all)

    def finish(self) -> NewDocuments:
        out = self._draft.arrays
        workers = self._crew.workers
        ids = self._store_ids()
        self._texts.store("texts", out)
        for name, spool in ("wholes", self._wholes), ("names", self._names), ("fields", self._fields):
            if spool.size:
                spool.store(name, out)

        partitions = []
        spans = TextSpool(self._draft.scratch("spans"), workers, SPANS)
        while self._tasks:
            for partition in self._tasks.pop(0)():
                partitions.append(partition)
                spans.add(partition.strings("spans"))
        lengths = merge_partitions(partitions, self._analyser, out, workers)
        if self._names.size:
            store(partitions, ["name_lengths"], out)
        spans.store("spans", out)
        is_part = np.diff(self._wholes.offsets) > 0
        return NewDocuments(ids, self._texts, lengths, is_part)

    def _store_ids(self) -> Strings:
        """Stores the ids, and all else that needs no analysis."""
        out = self._draft.arrays
        ids = Strings.joined(self._ids)
        self._ids.clear()
        out.add_compressed({**nest("ids", ids.arrays()), "id_ranks": ids.ranks()})
        out.add_compressed(nest("field_index", self._field_index.finish().arrays()))
        del self._field_index
        if self._links:
            links = np.zeros(len(ids), np.int64)
            for first, batch_links in self._links:
                links[first : first + len(batch_links)] = batch_links
            out.add_compressed({"links": links})
        return ids

    def _analyse_up_to(self, last: int, is_all: bool) -> None:
        texts = self._texts.range(self._analysed, last)
        names = self._names.range(self._analysed, last)
        analysis = analysis_metadata([self._analyser])
        size = self._crew.partition_bytes(len(self))
        task = self._crew.workers.start(partitions_of, texts, names, self._analyser, analysis, size, is_all)
        self._tasks.append(task)
        self._analysed = last
        self._analysed_bytes += texts.size
