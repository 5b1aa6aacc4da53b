"""The documents that an index has from each file, and the names by which a file's documents are known again."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path, PurePath, PurePosixPath
from typing import Any, NamedTuple

from xxhash import xxh3_64_hexdigest, xxh3_128_hexdigest

from clir.formats.ids import escaped
from clir.index.language_index import LanguageIndex
from clir.index.sources import FileNote

_NUMBERED = re.compile(r"~[0-9]+$")


class HeldDocument(NamedTuple):
    """A document of the index."""

    lang: str
    doc: int
    id: str
    read_id: str  # as its file gave it


class Holdings:
    def __init__(self, indexes: Mapping[str, LanguageIndex], notes: Mapping[str, FileNote]) -> None:
        self.indexes = indexes
        self.notes = notes
        self._moved = {old: key for key, note in notes.items() for old in note.former_keys if old not in notes}

    def key_now(self, key: str) -> str:
        """Returns the key of the file that a document came from, given the key that it is stored with."""
        return self._moved.get(key, key)

    def count(self, key: str) -> int:
        return sum(index.file_counts.get(stored, 0) for index in self.indexes.values() for stored in self._keys(key))

    def has(self, key: str, lang: str) -> bool:
        return key in self.notes and lang in self.indexes and key in self.indexes[lang].file_counts

    def has_all_langs(self, key: str) -> bool:
        """Tells whether each of a file's languages still has documents of it.

        A language may have been replaced or lost since the file was read.
        """
        return all(self.has(key, lang) for lang in self.notes[key].langs)

    def from_file(self, key: str) -> Iterator[HeldDocument]:
        location = self.notes[key].path
        for lang, index in self.indexes.items():
            for stored in filter(index.file_counts.__contains__, self._keys(key)):
                docs = index.docs_from(stored)
                for doc, doc_id in zip(docs.tolist(), index.ids.at(docs), strict=True):
                    yield HeldDocument(lang, doc, doc_id, as_read(doc_id, index, location))

    def fields(self, held: HeldDocument) -> dict[str, Any]:
        return self.indexes[held.lang].fields(held.doc)

    def digest(self, held: HeldDocument) -> str:
        return content_digest(self.indexes[held.lang].text(held.doc), self.fields(held))

    def _keys(self, key: str) -> list[str]:
        return [key, *(old for old in self.notes[key].former_keys if old in self._moved)]


def name_in_file(doc_id: str, inside: str) -> str:
    """Takes the folders off the id of a document as it is read. They depend on which folder was given."""
    folder = inside.rpartition("/")[0]
    return doc_id.removeprefix(f"{escaped(folder)}/") if folder else doc_id


def as_read(doc_id: str, index: LanguageIndex, location: PurePath) -> str:
    """Takes off an id of the index what it may have gained: a language before it, and a path after it."""
    if index.prefixes_ids:
        doc_id = doc_id.removeprefix(f"{index.lang}:")
    for at in re.finditer("@", doc_id):
        if escaped(location.as_posix()).endswith("/" + _NUMBERED.sub("", doc_id[at.end() :])):
            return doc_id[: at.start()]
    return doc_id


def longer_ids(doc_id: str, location: Path, inside: str) -> Iterator[str]:
    """Yields ids for a document whose own is taken: with ever more of its file's path, and at last with a number."""
    parts = location.parts[1:]
    shortest = min(max(len(PurePosixPath(inside).parts), 1) + 1, len(parts))
    for length in range(shortest, len(parts) + 1):
        yield f"{doc_id}@{escaped('/'.join(parts[-length:]))}"
    for number in count(2):
        yield f"{doc_id}@{escaped('/'.join(parts))}~{number}"


def content_digest(text: str, fields: Mapping[str, Any]) -> str:
    """Returns a digest that is the same wherever the document lies.

    Two messages may differ only in who sent them and when, and a file that has no text is known by its name and date.
    """
    particulars = []
    if "from" in fields:
        particulars = [fields.get("from"), fields.get("date")]
    elif not text and "path" in fields:
        particulars = [str(fields["path"]).rpartition("/")[2], fields.get("date")]
    return xxh3_128_hexdigest(json.dumps([text, particulars]).encode())


def is_of_mail(doc_id: str, fields: Mapping[str, Any]) -> bool:
    """Tells a message or an attachment, neither of which is ever edited."""
    return fields.get("type") == "email" or "attachment=" in doc_id


def line_digests(text: str) -> set[str]:
    return {xxh3_64_hexdigest(line.encode(errors="replace")) for line in map(str.strip, text.split("\n")) if line}
