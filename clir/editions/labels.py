"""What is noted once about each document of a segment: which edition it belongs to, and a digest of its words."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any
from urllib.parse import unquote

import numpy as np

from clir.editions.hashes import hash_of, mixed
from clir.editions.words import TermHashes, names_of
from clir.index.language_index import LanguageIndex
from clir.index.segment import Segment
from clir.runtime.arrays import Bytes, Longs, cuts_of, offsets_of

# Which copies are looked for. A record of a collection has none, since its id says that it is a document of its own.
NO_COPIES = 0
# Two messages or tables that differ in a line are two things.
EXACT_COPIES = 1
NEAR_COPIES = 2

WORDS_AT_ONCE = 1 << 20

_PROSE = frozenset({"text", "html", "markdown", "pdf", "word", "rtf", "opendocument", "powerpoint", "epub", "image"})
_SECTION = re.compile(r"[#&](?:(?:section|page|slide)=\d+|(?P<anchor>[^#&=]+))$")
# A folder such as de/ or pt-BR/, or the end of a name, as in guide.de.html and guide_DE.pdf.
_CODE = r"([A-Za-z]{2})(?:[-_][A-Za-z]{2}|-Han[st])?"
_LANGUAGE_IN_PATH = re.compile(rf"(?<![^/]){_CODE}/|[._-]{_CODE}(?=(?:\.\w{{3,5}})?$|\.md$)")


@dataclass(frozen=True)
class Labels:
    """Each array has an item for each document."""

    keys: Longs  # of its edition
    digests: Longs
    copies: Bytes
    types: Longs  # the hash of its file's type, where it may have near copies
    stems: Longs  # the hash of its path without any language's code, or 0
    stated: Longs  # the hash of that code, or 0

    @classmethod
    def of(cls, segment: Segment, lang: str) -> "Labels":
        files, file_numbers = segment.files
        rows = []
        for doc, doc_id in enumerate(segment.ids):
            file = files[file_numbers[doc]]
            rows.append(_labelled(doc_id, file, segment.fields(doc), str(segment.links.item(doc) or lang)))
        keys, origins, copies, types, stems, stated = np.array(rows, np.int64).T.copy()
        return cls(keys, mixed(_digests(segment), origins), copies.astype(np.uint8), types, stems, stated)


def segment_name(index: LanguageIndex, segment: Segment) -> str:
    """Returns the name under which a segment is stored. It never changes, so its checksum names it."""
    return f"{index.lang}-{segment.arrays.checksum}"


def _labelled(doc_id: str, file: str, fields: Mapping[str, Any], identity: str) -> tuple[int, ...]:
    """Returns the labels of one document, with a hash of any sender, date or row id in place of its digest.

    `identity` tells apart the documents that share an id in different languages.
    """
    if not (file and "path" in fields):
        return hash_of(f"{identity}\0{doc_id}"), 0, NO_COPIES, 0, 0, 0
    name = doc_id
    section = _SECTION.search(doc_id)
    if "#" in doc_id and section and ("section" in fields or not section["anchor"]):
        name = doc_id[: section.start()]
        identity = ""
    key = hash_of(f"{file}\0{identity}\0{name}")
    if fields.get("type") == "email":
        return key, hash_of(f"{fields.get('people')}\0{fields.get('date')}"), EXACT_COPIES, 0, 0, 0
    # A table's row has an id of its own, and is the same only as that row of a copy of the table.
    if not unquote(doc_id).startswith(str(fields["path"]).partition(".")[0]) and fields.get("type") not in _PROSE:
        return key, hash_of(doc_id.partition("@")[0]), EXACT_COPIES, 0, 0, 0
    if fields.get("type") not in _PROSE:
        return key, 0, EXACT_COPIES, 0, 0, 0
    codes = [folder or ending for folder, ending in _LANGUAGE_IN_PATH.findall(name)]
    stated = hash_of(codes[-1].lower()) if codes else 0
    return key, 0, NEAR_COPIES, hash_of(fields["type"]), hash_of(_LANGUAGE_IN_PATH.sub("", name)), stated


def _digests(segment: Segment) -> Longs:
    hashes = TermHashes(segment.vocabulary.terms)
    digests = []
    for first, last in pairwise(cuts_of(offsets_of(segment.postings.doc_lengths + 1), WORDS_AT_ONCE)):
        docs = np.arange(first, last, dtype=np.int32)
        digests.append(hashes.words(segment.corpus_of(docs), names_of(segment.name_lengths, docs)).digests())
    return np.concatenate(digests)
