"""Adds one language's documents to an index."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Literal

import numpy as np

from clir.errors import ClirError, abridged
from clir.formats.documents import Document
from clir.index.language_index import LanguageIndex
from clir.index.pieces import PieceIndex
from clir.index.postings import Postings
from clir.progress import progress
from clir.settings import AnalysisSettings
from clir.storage import Store
from clir.text.analyser import Analyser, analyser_for
from clir.text.corpus import CorpusBuilder
from clir.text.joining import with_joined_terms
from clir.text.strings import Strings

log = logging.getLogger(__name__)

IfPresent = Literal["refuse", "replace", "append"]

_BATCH = 5000


def add_language(
    store: Store,
    lang: str,
    documents: Iterable[Document],
    settings: AnalysisSettings,
    if_present: IfPresent = "refuse",
    prefix_ids: bool = False,
) -> LanguageIndex:
    """Nothing is written until every document has been read."""
    store.check_writable()
    before = store.version_of(lang)
    analyser = analyser_for(lang, settings.preset)
    if prefix_ids:
        documents = (replace(document, id=f"{lang}:{document.id}") for document in documents)
    if before and if_present == "refuse":
        raise ClirError(f"{store.folder} already has {lang}. Give --replace to start again, or --append to add to it.")
    if before and if_present == "append":
        stored = LanguageIndex.load(lang, store.read(lang))
        stored.analyser.check_preset(settings.preset, f"{lang} in {store.folder}")
        analyser, documents = stored.analyser, chain(_documents_of(stored, str(store.folder)), documents)

    analyser.note_if_general()
    index = build(analyser, documents)
    if not len(index.ids):
        raise ClirError(f"there are no {lang} documents to index. Give at least one.")
    if empty := [index.ids[doc] for doc in np.flatnonzero(index.postings.doc_lengths == 0).tolist()]:
        log.warning("documents with no words, which are kept but match no query: %s", abridged(empty, 5))
    with store.locked():
        if store.version_of(lang) != before and if_present != "replace":
            raise ClirError(f"another command changed {lang} in {store.folder} meanwhile. Run this one again.")
        _warn_of_shared_ids(store, index)
        store.write(lang, index.part())
    return index


def build(analyser: Analyser, documents: Iterable[Document]) -> LanguageIndex:
    builder = CorpusBuilder(analyser)
    places: dict[str, str] = {}
    texts: list[str] = []
    stream = iter(documents)
    with progress("Indexing documents") as advance:
        while batch := list(islice(stream, _BATCH)):
            for document in batch:
                if document.id in places:
                    raise ClirError(
                        f"{document.place}: the id {document.id} is already in {places[document.id]}. "
                        "Give each document its own id."
                    )
                places[document.id] = document.place
                texts.append(document.text)
            builder.add(texts[-len(batch) :])
            advance(len(batch))
        corpus, vocabulary = with_joined_terms(*builder.finish(), analyser)
        ids = list(places)
        id_ranks = np.argsort(sorted(range(len(ids)), key=ids.__getitem__)).astype(np.int32)
        pieces, postings = PieceIndex.of(list(vocabulary.terms)), Postings.of(corpus)
        return LanguageIndex(
            analyser, vocabulary, pieces, postings, corpus, Strings.of(ids), id_ranks, Strings.of(texts)
        )


def _documents_of(index: LanguageIndex, place: str) -> Iterator[Document]:
    return (Document(doc_id, text, place) for doc_id, text in zip(index.ids, index.texts, strict=True))


def _warn_of_shared_ids(store: Store, index: LanguageIndex) -> None:
    others = [lang for lang in store.facts() if lang != index.analyser.lang]
    ids = set(index.ids) if others else set()
    for lang in others:
        if shared := sorted(ids.intersection(LanguageIndex.load(lang, store.read(lang)).ids)):
            log.warning(
                "%s has some of the same ids (%s), which a run over both languages cannot tell apart. "
                "To keep them apart, index again with --replace --prefix-ids.",
                lang,
                abridged(shared, 3),
            )
