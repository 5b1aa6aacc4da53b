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
    """Those in `lang` that stand for the collection's in `origin`: all that the files have, or `only` some."""

    origin: str
    lang: str
    files: Files
    only: frozenset[str] | None = None
    decoded_from: str | None = None  # the language of the files, if the decoder must translate them

    def read(self, how: ReadOptions, prefix_ids: bool) -> Iterator[tuple[str, str]]:
        prefix = f"{self.origin}:" * prefix_ids
        sources = [file.source for file in self.files]
        for document in documents_from(sources, how.in_langs(self.decoded_from or self.lang)):
            if self.only is None or document.id in self.only:
                yield prefix + document.id, document.text


class Catalogue:
    """It reads the ids of documents only when they are needed."""

    def __init__(self, collection: Collection, how: ReadOptions) -> None:
        self._collection = collection
        self._how = how
        self._ids_in = cache(self._read_ids)

    def own(self, lang: str) -> list[Documents]:
        return [Documents(lang, lang, self._collection.documents[lang])]

    def ids(self, lang: str) -> frozenset[str]:
        """Of the collection's documents, as a merged run has them."""
        ids = self._ids_of(self._collection.documents[lang], lang)
        return frozenset(f"{lang}:{doc}" for doc in ids) if self._collection.prefix_ids else ids

    def standing_for(self, material: Material) -> Mapping[str, Sequence[Documents]]:
        """By the collection's language. Documents that do not say which they stand for are known by their ids."""
        collection = self._collection.documents
        found = {lang: list[Documents]() for lang in self._collection.documents}
        originals = {lang: self._ids_of(files, lang) for lang, files in collection.items() if material.documents}
        for (origin, lang), files in material.documents.items():
            ids = self._ids_of(files, lang)
            own = originals.get(lang, frozenset())
            shares = {origin: ids} if origin else {other: ids & originals[other] - own for other in collection}
            if not origin and lang in collection:
                shares[lang] = ids.difference(*shares.values())
            elif not origin and sum(map(bool, shares.values())) == 1:
                shares = {other: ids for other, share in shares.items() if share}
            if not any(share & originals[other] for other, share in shares.items()):
                known = originals[origin] if origin else own or next(iter(originals.values()))
                raise files[0].node.line.error(
                    f"none of these documents has an id of the collection: they have {abridged(sorted(ids), 3)}, and "
                    f"it has {abridged(sorted(known), 3)}. Give each document the id of its original."
                )
            for other, share in shares.items():
                if share and (origin or not any(named == other for named, _ in material.documents)):
                    found[other].append(Documents(other, lang, files, None if share == ids else share))
        return {lang: parts or self.own(lang) for lang, parts in found.items()}

    def _ids_of(self, files: Sequence[Input], lang: str) -> frozenset[str]:
        with files[0].node.blamed():
            return self._ids_in(tuple(str(file.source) for file in files), lang)

    def _read_ids(self, sources: tuple[str, ...], lang: str) -> frozenset[str]:
        with quietly():  # indexing gives the warnings
            return frozenset(document.id for document in documents_from(sources, self._how.in_langs(lang)))
