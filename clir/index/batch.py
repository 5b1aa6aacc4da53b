"""Documents in columns, which cost next to nothing to send between processes and to store."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from clir.analysis.strings import Strings
from clir.documents.document import InputDocument
from clir.formats.reading.places import Place
from clir.index.field_index import FieldKeys
from clir.runtime.arrays import Ints, Longs

_MOST_CHARACTERS = 1 << 21
_MOST_DOCUMENTS = 20_000
# A file with more records than this ends a batch, so that the language of the next is judged apart.
_FEW_RECORDS = 20


@dataclass(frozen=True)
class Origin:
    """Names a file, or a member of one, that documents were read from."""

    name: str  # as in `Place`, and so is the unit
    unit: str
    file: str  # as in `InputDocument`


@dataclass(frozen=True)
class DocumentBatch:
    """Holds some documents in columns, each of which has an item for each document."""

    ids: Strings
    texts: Strings  # what is analysed, which may be only a part
    wholes: Strings  # all of the text if that is more, and otherwise empty
    names: Strings
    fields: Strings  # as JSON, or empty
    links: Longs
    keys: FieldKeys
    origin_numbers: Ints  # places in `origins`
    record_numbers: Longs  # as in `Place`
    origins: Sequence[Origin]

    @classmethod
    def of(cls, documents: Sequence[InputDocument]) -> "DocumentBatch":
        ids, texts, places, fields, files, names, parts, links = zip(*documents, strict=True)
        place_names, record_numbers, units = zip(*places, strict=True)
        origins: dict[tuple[str, str, str], int] = {}
        origin_numbers = []
        for origin in zip(place_names, units, files, strict=True):
            origin_numbers.append(origins.setdefault(origin, len(origins)))

        wholes = Strings.blank(len(ids))
        if any(links):
            wholes = Strings.of("" if part is None else text for text, part in zip(texts, parts, strict=True))
            texts = tuple(text if part is None else part for text, part in zip(texts, parts, strict=True))
        encoded_fields = (json.dumps(values) if values else "" for values in fields)
        return cls(
            ids=Strings.of(ids),
            texts=Strings.of(texts),
            wholes=wholes,
            names=Strings.of(names) if any(names) else Strings.blank(len(ids)),
            fields=Strings.of(encoded_fields) if any(fields) else Strings.blank(len(ids)),
            links=np.array(links, np.int64),
            keys=FieldKeys.of(files, fields),
            origin_numbers=np.array(origin_numbers, np.int32),
            record_numbers=np.array(record_numbers, np.int64),
            origins=[Origin(*origin) for origin in origins],
        )

    @classmethod
    def of_lines(cls, ids: Sequence[str], texts: Sequence[str], origin: Origin, first_line: int) -> "DocumentBatch":
        """Makes a batch of documents that have only ids and texts, and that come from consecutive lines."""
        count = len(ids)
        blank = Strings.blank(count)
        return cls(
            ids=Strings.of(ids),
            texts=Strings.of(texts),
            wholes=blank,
            names=blank,
            fields=blank,
            links=np.zeros(count, np.int64),
            keys=FieldKeys.of([origin.file] * count, [{}] * count),
            origin_numbers=np.zeros(count, np.int32),
            record_numbers=np.arange(first_line, first_line + count),
            origins=[origin],
        )

    @property
    def file(self) -> str:
        """Returns the key of the file of its first document. A batch that a reader gives has only one."""
        return self.origins[0].file

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, number: int) -> InputDocument:
        origin = self.origins[self.origin_numbers.item(number)]
        text = self.texts[number]
        whole = self.wholes[number]
        fields = self.fields[number]
        return InputDocument(
            id=self.ids[number],
            text=whole or text,
            place=Place(origin.name, self.record_numbers.item(number), origin.unit),
            fields=json.loads(fields) if fields else {},
            file=origin.file,
            names=self.names[number],
            part=text if whole else None,
            link=self.links.item(number),
        )

    def __iter__(self) -> Iterator[InputDocument]:
        return map(self.__getitem__, range(len(self)))


# A reader gives the records of a large file in batches, and other documents one by one.
Documents = Iterable[InputDocument | DocumentBatch]


def singly(documents: Documents) -> Iterator[InputDocument]:
    for item in documents:
        if isinstance(item, DocumentBatch):
            yield from item
        else:
            yield item


def batches_of(documents: Documents) -> Iterator[DocumentBatch]:
    """Gathers single documents into batches, and passes batches on as they are. The order is kept."""
    held: list[InputDocument] = []
    size = 0
    for item in documents:
        if held and (isinstance(item, DocumentBatch) or size > _MOST_CHARACTERS or _ends_before(held, item)):
            yield DocumentBatch.of(held)
            held = []
            size = 0
        if isinstance(item, DocumentBatch):
            yield item
        else:
            held.append(item)
            size += len(item.text)
    if held:
        yield DocumentBatch.of(held)


def _ends_before(held: Sequence[InputDocument], document: InputDocument) -> bool:
    if len(held) == _MOST_DOCUMENTS:
        return True
    last = held[-1].place
    return last.number > _FEW_RECORDS and last.name != document.place.name
