"""Builds and changes indexes, for the command line and the Python API alike."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from os import PathLike

from clir.analysis.languages import resolve_language
from clir.archive import deletions
from clir.archive.catalogue import WHOLE_INDEX, CatalogueEdit
from clir.archive.indexing import index_documents
from clir.archive.rules import Wishes
from clir.dense.choosing import encoder_for
from clir.dense.vectors import DENSE, StoredVectors
from clir.dense.writing import VectorWriter
from clir.documents.given import GivenDocuments
from clir.editions.updating import update_editions
from clir.errors import ClirError, abridged
from clir.formats.given import is_source
from clir.formats.reading.sources import forget_download
from clir.index.changes import Change, IfPresent, Outcomes, SupplementFor, apply_changes
from clir.index.language_index import (
    LanguageIndex,
    document_counts,
    indexed_language,
    main_counts,
    open_index,
    sound_languages,
)
from clir.index.links import languages_with, stray_parts, with_linked
from clir.runtime.arguments import as_names, as_path, as_texts
from clir.runtime.consent import agreeing
from clir.runtime.logs import logger_of
from clir.settings import Settings
from clir.storage.store import Store

log = logger_of(__name__)


@dataclass(frozen=True)
class Indexed:
    """The first four are of the languages that were written to, as they are now."""

    lang: str  # empty unless there is just one
    documents: int
    words: int
    terms: int
    added: int = field(default=0, compare=False)
    updated: int = field(default=0, compare=False)
    deleted: int = field(default=0, compare=False)
    skipped: Mapping[str, str] = field(default_factory=dict, compare=False)
    languages: Mapping[str, int] = field(default_factory=dict, compare=False)


def build_index(
    documents: GivenDocuments,
    *,
    lang: str | Sequence[str] | None = None,
    index: str | PathLike[str] = "index",
    replace: bool = False,
    append: bool = False,
    update: bool = False,
    sync: bool = False,
    include: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    prefix_ids: bool = False,
    reset: bool = False,
    yes: bool = False,
    settings: Mapping[str, object] | None = None,
) -> Indexed:
    """Adds documents to an index, as `clir index` does.

    Args:
        documents: A file or a folder, a mapping from id to text, a DataFrame, or any iterable of files, (id, text)
            pairs and dictionaries with the fields of JSON Lines.
        lang: Their language. By default each one's is detected; give several to detect among those.
        index: The folder.
        replace: Put them in place of all that their languages have.
        append: Add them to what those have. An id that is there already is an error.
        update: Add them, each in place of any document with the same id.
        sync: Add, update and delete documents, by what has changed in these folders and files since they were indexed.
            The index remembers how each is read, so a later sync needs no other arguments.
        include: Take in only the new files that match one of these patterns, or one that was given before.
        exclude: Leave out the files and folders that match one of these, or one that was given before.
        prefix_ids: Store the id 17 as `de:17`, for languages that share ids.
        reset: Forget the patterns and the options that these folders and files were given before.
        yes: Go on even if much would be deleted. Otherwise that is an error.
        settings: Those of `analysis`, `input`, `limits`, `resources` and `dense`.

    Returns:
        Of the languages written to, their numbers of `documents`, `words` and `terms`, and the `lang` if there is one.
        Also how many documents were `added`, `updated` and `deleted`, why each file was `skipped`, and the number of
        documents in each of the index's `languages`.

    Example:
        >>> clir.build_index({"a": "Hochwasser am Fluss"}, lang="de", index="my-index").words
        3
    """
    modes: dict[IfPresent, bool] = {"replace": replace, "append": append, "update": update, "sync": sync}
    chosen = [mode for mode, is_chosen in modes.items() if is_chosen]
    if len(chosen) > 1:
        raise ClirError(f"{' and '.join(chosen)} exclude each other. Give one of them.")
    mode = chosen[0] if chosen else "refuse"
    names = [] if lang is None else as_names("lang", lang)
    langs = list(dict.fromkeys(map(resolve_language, names)))
    parsed = Settings.parse(settings)
    store = Store(as_path("index", index), "index")
    options = Wishes.options_of(settings, names, prefix_ids)
    wishes = Wishes(as_texts("include", include), as_texts("exclude", exclude), options, reset)
    if mode != "refuse":
        # What is indexed again from a URL is expected to be what the URL has now.
        for source in filter(is_source, documents if isinstance(documents, list | tuple) else [documents]):
            forget_download(source)

    @cache
    def has_vectors() -> bool:
        return any(map(StoredVectors.of, store.sound_parts().values()))

    def vectors_for(old: LanguageIndex | None) -> VectorWriter | None:
        writer = VectorWriter.following(old, parsed)
        if writer:
            return writer
        if parsed.dense.needs_vectors or (sync and has_vectors() and not old):
            return VectorWriter.afresh(store, parsed)
        if has_vectors():
            log.info("%s has vectors, and these documents get none. To give them some, run `clir embed`.", index)
        return None

    with agreeing(yes):
        outcomes, skipped = index_documents(store, documents, mode, wishes, parsed, vectors_for)
    _delete_stray_parts(store, parsed)
    update_editions(store, parsed.analysis)
    built = _indexed(store, outcomes, langs, skipped)
    if update:
        log.info("documents replaced: %s", f"{built.updated:,}")
    return built


def delete_documents(
    ids: str | Iterable[str | int],
    *,
    lang: str | None = None,
    index: str | PathLike[str] = "index",
    undo: bool = False,
    settings: Mapping[str, object] | None = None,
) -> Indexed:
    """Deletes documents, as `clir delete` does. Returns what `build_index` does, for what is left of their languages.

    A document that came from a file stays out when that file is read again. A message takes its attachments along.

    Args:
        ids: One id, or several.
        lang: Their language. It is needed only if several languages have an id.
        index: The folder.
        undo: Lift the deletion of these instead, so that the next sync brings them back.
        settings: Those of `resources`.

    Example:
        >>> _ = clir.build_index({"a": "Fluss", "b": "Ufer"}, lang="de", index="my-index")
        >>> clir.delete_documents("a", index="my-index").documents
        1
    """
    named = list(dict.fromkeys(map(str, ids if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids])))
    store = Store(as_path("index", index), "index")
    parsed = Settings.parse(settings)
    if not named:
        raise ClirError("there are no ids to delete. Give at least one.")
    if not store.names():
        open_index(store)  # which says that there is none
    with store.holding(WHOLE_INDEX):
        edit = CatalogueEdit(store)
        by_lang = {}
        if undo:
            deletions.undo(edit.after, named)
        else:
            by_lang = _by_language(store, named) if lang is None else {resolve_language(lang): named}
            indexes = {code: LanguageIndex(code, part) for code, part in sound_languages(store).items()}
            by_lang = with_linked(indexes, deletions.record(edit.after, indexes, with_linked(indexes, by_lang)))
            del indexes  # the write opens its own
        changes = [Change(code, deleted=of_lang) for code, of_lang in by_lang.items()]
        following = partial(VectorWriter.following, settings=parsed)
        outcomes = apply_changes(store, changes, parsed, edit.writing, following)
    update_editions(store, parsed.analysis)
    return _indexed(store, outcomes, list(by_lang))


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
    store = Store(as_path("index", index), "index")
    parsed = Settings.parse(settings)
    indexes = open_index(store)
    langs = [indexed_language(lang, indexes)] if lang else list(indexes)
    passages = dict.fromkeys(langs, 0)
    # Each language is stored by itself, so that an interrupted command can be given again.
    for code in langs:
        held = StoredVectors.of(indexes[code])
        if held:
            if remove:
                _rewrite(store, Change(code, rewrites="same"), parsed)
            elif not replace:
                encoder_for(parsed, [held])
                log.info("%s has these vectors already", held.origin)
        if not remove and (replace or not held):
            _rewrite(store, Change(code, rewrites="same"), parsed, lambda old: VectorWriter.afresh(store, parsed))
        passages[code] = 0 if remove else store.read(code).metadata[DENSE]["passages"]
    return passages


def upgrade_language(store: Store, lang: str, settings: Settings) -> Indexed:
    following = partial(VectorWriter.following, settings=settings)
    return _indexed(store, _rewrite(store, Change(lang, rewrites="latest"), settings, following), [lang])


def _rewrite(store: Store, change: Change, settings: Settings, vectors: SupplementFor = lambda old: None) -> Outcomes:
    """Writes a language again. An older index gets its catalogue, since the write drops the notes in its place."""
    outcomes = apply_changes(store, [change], settings, CatalogueEdit(store).writing, vectors)
    update_editions(store, settings.analysis)
    return outcomes


def _delete_stray_parts(store: Store, settings: Settings) -> None:
    """Deletes the parts in other languages of the documents that a write to one language has replaced."""
    if main_counts(store) == document_counts(store):
        return
    with store.holding(WHOLE_INDEX):
        parts = sound_languages(store)
        # The main entries may be in a language that is damaged.
        if len(parts) < len(document_counts(store)):
            return
        strays = stray_parts({lang: LanguageIndex(lang, part) for lang, part in parts.items()})
        del parts  # the write opens its own
        if strays:
            changes = [Change(lang, deleted=ids) for lang, ids in strays.items()]
            following = partial(VectorWriter.following, settings=settings)
            apply_changes(store, changes, settings, CatalogueEdit(store).writing, following)


def _by_language(store: Store, ids: Sequence[str]) -> dict[str, list[str]]:
    indexes = {lang: LanguageIndex(lang, part) for lang, part in open_index(store).items()}
    by_lang: dict[str, list[str]] = {}
    for doc_id in ids:
        langs = languages_with(indexes, doc_id)
        if not langs:
            raise ClirError(f"{store.folder} has no {doc_id}. Give ids as a search shows them.")
        if len(langs) > 1:
            raise ClirError(f"the id {doc_id} is in {abridged(langs)}. Choose one with --lang.")
        by_lang.setdefault(langs[0], []).append(doc_id)
    return by_lang


def _indexed(
    store: Store, outcomes: Outcomes, langs: Sequence[str], skipped: Mapping[str, str] | None = None
) -> Indexed:
    indexes = [index for _, index in outcomes if index]
    tallies = [tally for tally, _ in outcomes]
    lang = ""
    if len(langs) == 1:
        lang = langs[0]
    elif len(outcomes) == 1 and indexes:
        lang = indexes[0].lang
    return Indexed(
        lang=lang,
        documents=sum(index.doc_count - index.part_count for index in indexes),
        words=sum(index.postings.token_count for index in indexes),
        terms=sum(len(index.postings.term_totals) for index in indexes),
        added=sum(tally.added for tally in tallies),
        updated=sum(tally.updated for tally in tallies),
        deleted=sum(tally.deleted for tally in tallies),
        skipped=skipped or {},
        languages=main_counts(store),
    )
