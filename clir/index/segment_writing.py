"""Writes documents as one segment: their ids, text, fields, terms, postings and tokens."""

import json
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.documents.document import InputDocument
from clir.index.cluster_partition_writer import ClusterPartitionWriter
from clir.index.field_index import FieldIndexBuilder
from clir.index.merging import merge_partitions
from clir.index.partition_writer import LocalPartitionWriter, PartitionWriter
from clir.index.partitions import partition_bytes
from clir.index.texts import SPANS, TextSpool
from clir.runtime.arrays import Ints
from clir.runtime.progress import progress
from clir.settings import ResourceSettings
from clir.storage.arrays import nest
from clir.storage.store import Draft


@dataclass(frozen=True)
class NewDocuments:
    """Those of a segment that is not yet committed."""

    ids: Strings
    texts: TextSpool
    lengths: Ints


def write_segment(
    draft: Draft, batches: Iterable[Sequence[InputDocument]], analyser: Analyser, resources: ResourceSettings
) -> NewDocuments | None:
    """None, if there are no documents."""
    each, field_index, out = list[Strings](), FieldIndexBuilder(), draft.arrays
    with closing(_partition_writer(draft, analyser, resources)) as writer:
        texts, fields = (TextSpool(draft.scratch(name), writer.start) for name in ("texts", "fields"))
        for batch in filter(None, batches):
            writer.add(own := Strings.of(document.text for document in batch))
            texts.add(own)
            fields.add(Strings.of(json.dumps(given) if (given := document.fields) else "" for document in batch))
            field_index.add(batch)
            each.append(Strings.of(document.id for document in batch))
        if not each:
            return None
        with progress("Writing the index", 1):
            ids = Strings.joined(each)
            out.add_compressed({**nest("ids", ids.arrays()), "id_ranks": ids.ranks()})
            out.add_compressed(nest("field_index", field_index.finish().arrays()))
            del each, field_index
            partitions = writer.finish()
            spans = TextSpool(draft.scratch("spans"), writer.start, SPANS)
            for partition in partitions:
                spans.add(partition.strings("spans"))
            lengths = merge_partitions(partitions, analyser, out, writer.map)
            del partitions
            spans.store("spans", out)
            texts.store("texts", out)
            if fields.offsets[-1]:
                fields.store("fields", out)
    return NewDocuments(ids, texts, lengths)


def _partition_writer(draft: Draft, analyser: Analyser, resources: ResourceSettings) -> PartitionWriter:
    size = partition_bytes(resources.memory_mb)
    if resources.scheduler:
        return ClusterPartitionWriter(resources.scheduler, analyser, size, draft)
    return LocalPartitionWriter(analyser, size, draft.scratch("piece"))
