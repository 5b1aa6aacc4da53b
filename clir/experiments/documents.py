"""Says which documents stand for each language of the collection, where a variant brings its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from clir.documents.given import documents_from
from clir.errors import abridged
from clir.formats.collection import Collection, Input
from clir.formats.experiment.material import Files, Material
from clir.formats.reading.options import ReadOptions
from clir.runtime.logs import quietly


@dataclass(frozen=True)
class Documents:
    """Names the documents in `lang` that stand for the collection's in `origin`: all in the files, or `only` some."""

    origin: str
    lang: str
    files: Files
    only: frozenset[str] | None = None
    decoded_from: str | None = None  # the language of the files, if the decoder must translate them

    def read(self, how: ReadOptions, prefix_ids: bool) -> Iterator[tuple[str, str]]:
        prefix = f"{self.origin}:" if prefix_ids else ""
        sources = [file.source for file in self.files]
        for document in documents_from(sources, how.in_langs(self.decoded_from or self.lang)):
            if self.only is None or document.id in self.only:
                yield prefix + document.id, document.text


class DocumentIds:
    """Knows the ids of an experiment's documents, and reads them only when they are needed."""

    def __init__(self, collection: Collection, how: ReadOptions) -> None:
        self._collection = collection
        self._how = how
        self._ids_in = cache(self._read_ids)

    def originals(self, lang: str) -> list[Documents]:
        return [Documents(lang, lang, self._collection.documents[lang])]

    def ids(self, lang: str) -> frozenset[str]:
        """Returns the ids of the collection's documents in a language, as a merged run has them."""
        ids = self._ids_of(self._collection.documents[lang], lang)
        return frozenset(f"{lang}:{doc}" for doc in ids) if self._collection.prefix_ids else ids

    def standing_for(self, material: Material) -> Mapping[str, Sequence[Documents]]:
        """Returns, for each language of the collection, the documents that a variant searches in its place."""
        collection = self._collection.documents
        if not material.documents:
            return {lang: self.originals(lang) for lang in collection}

        original_ids = {lang: self._ids_of(files, lang) for lang, files in collection.items()}
        named_origins = {origin for origin, _ in material.documents}
        stand_ins: dict[str, list[Documents]] = {lang: [] for lang in collection}
        for (named_origin, lang), files in material.documents.items():
            ids = self._ids_of(files, lang)
            shares = {named_origin: ids} if named_origin else _shares_by_origin(ids, lang, original_ids)
            if not any(share & original_ids[origin] for origin, share in shares.items()):
                if named_origin:
                    known = original_ids[named_origin]
                else:
                    known = original_ids.get(lang) or next(iter(original_ids.values()))
                raise files[0].node.line.error(
                    f"none of these documents has an id of the collection: they have {abridged(sorted(ids), 3)}, and "
                    f"it has {abridged(sorted(known), 3)}. Give each document the id of its original."
                )
            for origin, share in shares.items():
                # Documents that name their origin overrule those that are only known by their ids.
                if share and (named_origin or origin not in named_origins):
                    only = None if share == ids else share
                    stand_ins[origin].append(Documents(origin, lang, files, only))
        return {lang: parts or self.originals(lang) for lang, parts in stand_ins.items()}

    def _ids_of(self, files: Sequence[Input], lang: str) -> frozenset[str]:
        with files[0].node.blamed():
            return self._ids_in(tuple(str(file.source) for file in files), lang)

    def _read_ids(self, sources: tuple[str, ...], lang: str) -> frozenset[str]:
        with quietly():  # indexing gives the warnings
            return frozenset(document.id for document in documents_from(sources, self._how.in_langs(lang)))


def _shares_by_origin(
    ids: frozenset[str], lang: str, original_ids: Mapping[str, frozenset[str]]
) -> dict[str, frozenset[str]]:
    """Divides the ids of some documents in `lang` among the languages whose originals have those ids."""
    ids_in_lang = original_ids.get(lang, frozenset())
    shares = {origin: ids & (originals - ids_in_lang) for origin, originals in original_ids.items()}
    if lang in original_ids:
        shares[lang] = ids.difference(*shares.values())
        return shares
    origins = [origin for origin, share in shares.items() if share]
    if len(origins) == 1:
        return {origins[0]: ids}
    return shares
