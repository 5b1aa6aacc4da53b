"""Builds and changes indexes, for the command line and the Python API alike."""

from collections.abc import Iterable, Mapping
from functools import partial
from os import PathLike

from clir.analysis.languages import resolve_language
from clir.dense.adding import add_vectors, remove_vectors
from clir.dense.vectors import StoredVectors
from clir.dense.writing import VectorWriter
from clir.errors import ClirError
from clir.formats.given import GivenDocuments, documents_from
from clir.formats.reading.options import ReadOptions
from clir.index.building import IfPresent, Indexed, add_language, analyse_again, delete_from_language
from clir.index.language_index import LanguageIndex, indexed_language, open_index
from clir.runtime.arguments import as_path
from clir.runtime.logs import logger_of
from clir.settings import Settings
from clir.storage.store import Store

log = logger_of(__name__)


def build_index(
    documents: GivenDocuments,
    *,
    lang: str,
    index: str | PathLike[str] = "index",
    replace: bool = False,
    append: bool = False,
    update: bool = False,
    prefix_ids: bool = False,
    settings: Mapping[str, object] | None = None,
) -> Indexed:
    """Adds one language's documents to an index, as `clir index` does.

    Args:
        documents: A file, a mapping from id to text, a DataFrame, or any iterable of files, (id, text) pairs and
            dictionaries with the fields of JSON Lines.
        lang: Their language.
        index: The folder.
        replace: Put them in place of all that the language has.
        append: Add them to what it has. An id that it has already is an error.
        update: Add them, each in place of any document with the same id.
        prefix_ids: Store the id 17 as `de:17`, for languages that share ids.
        settings: Those of `analysis`, `input`, `resources` and `dense`.

    Returns:
        The language's `lang`, and its numbers of `documents`, `words` and `terms`.

    Example:
        >>> clir.build_index({"a": "Hochwasser am Fluss"}, lang="de", index="my-index").words
        3
    """
    if sum(map(bool, (replace, append, update))) > 1:
        raise ClirError("replace, append and update exclude each other. Give one of them.")
    if_present: IfPresent = "replace" if replace else "append" if append else "update" if update else "refuse"
    code, parsed = resolve_language(lang), Settings.parse(settings)
    given = documents_from(documents, ReadOptions.of(parsed, lang))
    store = Store(as_path("index", index), "index")

    def vectors_for(old: LanguageIndex | None) -> VectorWriter | None:
        if writer := VectorWriter.following(old, parsed):
            return writer
        if parsed.dense.needs_vectors:
            return VectorWriter.afresh(store, parsed)
        if any(map(StoredVectors.of, store.sound_parts())):
            log.info("%s has vectors, and these documents get none. To give them some, run `clir embed`.", index)
        return None

    return add_language(store, code, given, parsed, if_present, prefix_ids, vectors_for)


def delete_documents(
    ids: str | Iterable[str | int],
    *,
    lang: str,
    index: str | PathLike[str] = "index",
    settings: Mapping[str, object] | None = None,
) -> Indexed:
    """Deletes documents, as `clir delete` does. Returns what `build_index` does, for what is left of the language.

    Args:
        ids: One id, or several.
        lang: Their language.
        index: The folder.
        settings: Those of `resources`.

    Example:
        >>> _ = clir.build_index({"a": "Fluss", "b": "Ufer"}, lang="de", index="my-index")
        >>> clir.delete_documents("a", lang="de", index="my-index").documents
        1
    """
    named = map(str, ids if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids])
    store, parsed = Store(as_path("index", index), "index"), Settings.parse(settings)
    return delete_from_language(
        store, resolve_language(lang), named, parsed, partial(VectorWriter.following, settings=parsed)
    )


def embed_documents(
    *,
    lang: str | None = None,
    index: str | PathLike[str] = "index",
    replace: bool = False,
    remove: bool = False,
    settings: Mapping[str, object] | None = None,
) -> dict[str, int]:
    """Gives documents their vectors, as `clir embed` does. Returns each language's number of passages.

    Args:
        lang: The language. By default, all.
        index: The folder.
        replace: Make them again where there are some.
        remove: Take them away.
        settings: Those of `dense` and `resources`.

    Example:
        >>> clir.embed_documents(index="demo/index")  # doctest: +SKIP
    """
    if replace and remove:
        raise ClirError("replace and remove exclude each other. Give one of them.")
    store, parsed = Store(as_path("index", index), "index"), Settings.parse(settings)
    indexes = open_index(store)
    langs = [indexed_language(lang, indexes)] if lang else list(indexes)
    if not remove:
        return {code: add_vectors(store, code, parsed, replace) for code in langs}
    for code in langs:
        remove_vectors(store, code)
    return dict.fromkeys(langs, 0)


def upgrade_language(store: Store, lang: str, settings: Settings) -> Indexed:
    return analyse_again(store, lang, settings, partial(VectorWriter.following, settings=settings))
