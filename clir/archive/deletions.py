"""Records the documents that are deleted by hand, and forgets them again on request."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from clir.analysis.strings import Strings
from clir.archive.catalogue import Catalogue
from clir.archive.holdings import (
    HeldDocument,
    Holdings,
    as_read,
    content_digest,
    is_of_mail,
    line_digests,
    name_in_file,
)
from clir.errors import ClirError, abridged
from clir.formats.ids import id_of_file
from clir.index.language_index import LanguageIndex
from clir.index.sources import Deletion

# It names a place in a mailbox, which another message may come to have.
MESSAGE = re.compile("#message=")

_ATTACHMENT = re.compile("[#&]attachment=")
_MOST_LINES = 100


def record(
    catalogue: Catalogue, indexes: Mapping[str, LanguageIndex], ids: Mapping[str, Sequence[str]]
) -> dict[str, list[str]]:
    """Notes that the documents with these ids, by language, are being deleted. Returns them with their attachments.

    A document that came from no file has nothing to bring it back, and gets no record.
    """
    holdings = Holdings(indexes, catalogue.notes)
    deleted = defaultdict(list, {lang: list(of_lang) for lang, of_lang in ids.items()})
    by_file = defaultdict[str, set[tuple[str, int]]](set)
    for lang in ids.keys() & indexes.keys():
        docs = indexes[lang].find_all(Strings.of(ids[lang]))
        for doc in docs[docs >= 0].tolist():
            key = holdings.key_now(indexes[lang].file(doc))
            if key in catalogue.notes:
                by_file[key].add((lang, doc))
    for key, docs_of_file in by_file.items():
        for held in _attachments(holdings, key, docs_of_file):
            docs_of_file.add((held.lang, held.doc))
            deleted[held.lang].append(held.id)
    staying = _digests_like(indexes, set().union(*by_file.values()))
    for key, docs_of_file in by_file.items():
        for deletion in _deletions_of(holdings, key, docs_of_file, staying):
            catalogue.deletions[f"{key} {deletion.id} {deletion.digest}"] = deletion
    return dict(deleted)


def undo(catalogue: Catalogue, ids: Sequence[str]) -> None:
    """Forgets these deletions and those of their attachments, and has their files read again."""
    known = {deletion.id for deletion in catalogue.deletions.values()}
    unknown = [doc_id for doc_id in ids if doc_id not in known]
    if unknown:
        raise ClirError(f"{abridged(unknown)} is not among the documents that were deleted by hand. See `clir info`.")
    wanted = set(ids)
    for name, deletion in list(catalogue.deletions.items()):
        if deletion.id in wanted or not wanted.isdisjoint(_carriers_of(deletion.id)):
            del catalogue.deletions[name]
            note = catalogue.notes.get(deletion.file)
            if note:
                catalogue.notes[deletion.file] = replace(note, stamp=[])


def _carriers_of(doc_id: str) -> list[str]:
    """Returns the id of the message that a document is attached to, and of any that is attached to in turn."""
    return [doc_id[: mark.start()] for mark in _ATTACHMENT.finditer(doc_id)]


def _attachments(holdings: Holdings, key: str, docs: set[tuple[str, int]]) -> list[HeldDocument]:
    if not any(holdings.indexes[lang].fields(doc).get("type") == "email" for lang, doc in docs):
        return []
    of_file = list(holdings.from_file(key))
    messages = {held.read_id for held in of_file if (held.lang, held.doc) in docs}
    attached = (held for held in of_file if not messages.isdisjoint(_carriers_of(held.read_id)))
    return [held for held in attached if (held.lang, held.doc) not in docs]


def _deletions_of(holdings: Holdings, key: str, docs: set[tuple[str, int]], staying: set[str]) -> Iterator[Deletion]:
    """Yields the record of each deleted document of one file.

    `staying` has the digests of any documents that are not deleted, and may have the content of one that is.
    """
    note = holdings.notes[key]
    file_name = id_of_file(note.path.name)
    is_whole_file = len(docs) == holdings.count(key)
    boilerplate = None
    for lang, doc in sorted(docs):
        index = holdings.indexes[lang]
        text = index.text(doc)
        fields = index.fields(doc)
        name = name_in_file(as_read(index.ids[doc], index, note.path), note.inside)
        digest = content_digest(text, fields)
        is_unique = bool(text.strip() or (not text and "path" in fields)) and digest not in staying
        is_section = name.startswith(f"{file_name}#") and not is_of_mail(name, fields)
        lines = line_digests(text) if is_unique and (is_section or name == file_name) else set()
        if is_section:
            if boilerplate is None:
                boilerplate = _lines_of_others(holdings, key, docs)
            lines -= boilerplate
        if is_section and is_whole_file:
            name = file_name  # so that the sections which it gains stay out too
        yield Deletion(index.ids[doc], key, note.location, name, digest, is_unique, sorted(lines)[:_MOST_LINES])


def _lines_of_others(holdings: Holdings, key: str, docs: set[tuple[str, int]]) -> set[str]:
    others = (held for held in holdings.from_file(key) if (held.lang, held.doc) not in docs)
    return {line for held in others for line in line_digests(holdings.indexes[held.lang].text(held.doc))}


def _digests_like(indexes: Mapping[str, LanguageIndex], docs: set[tuple[str, int]]) -> set[str]:
    """Returns the digests of the other documents that are like one of these in language, bytes and words."""
    digests = set()
    for lang in {lang for lang, _ in docs}:
        index = indexes[lang]
        numbers = [doc for of_doc, doc in docs if of_doc == lang]
        sizes = index.text_sizes()
        lengths = index.postings.doc_lengths
        is_like = np.isin(sizes, sizes[numbers]) & np.isin(lengths, lengths[numbers])
        is_like[numbers] = False
        digests |= {content_digest(index.text(doc), index.fields(doc)) for doc in np.flatnonzero(is_like).tolist()}
    return digests
