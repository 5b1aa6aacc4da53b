"""Removes deleted documents from the disk, for the command line and the Python API alike."""

from collections.abc import Mapping
from functools import partial
from os import PathLike

from clir.archive.catalogue import WHOLE_INDEX, CatalogueEdit
from clir.dense.writing import VectorWriter
from clir.editions.updating import update_editions
from clir.index.changes import Change, apply_changes
from clir.index.language_index import LanguageIndex, open_index, open_languages
from clir.pairs.archive_tables import is_table
from clir.pairs.archive_training import purge_table
from clir.runtime.arguments import as_path
from clir.settings import Settings
from clir.storage.store import Store


def purge_index(*, index: str | PathLike[str] = "index", settings: Mapping[str, object] | None = None) -> int:
    """Removes from the disk all that is left of deleted documents, as `clir purge` does. Returns their number.

    Args:
        index: The folder.
        settings: Those of `resources`.

    Example:
        >>> _ = clir.build_index({"a": "Fluss", "b": "Ufer"}, lang="de", index="my-index")
        >>> clir.purge_index(index="my-index")
        0
    """
    store = Store(as_path("index", index), "index")
    parsed = Settings.parse(settings)
    if not store.names():
        open_index(store)  # which says that there is none
    with store.holding(WHOLE_INDEX):
        dead = {lang: LanguageIndex(lang, part).deleted_count for lang, part in open_languages(store).items()}
        changes = [Change(lang, rewrites="same") for lang, count in dead.items() if count]
        following = partial(VectorWriter.following, settings=parsed)
        apply_changes(store, changes, parsed, CatalogueEdit(store).writing, following)
        indexes = {lang: LanguageIndex(lang, part, parsed.analysis) for lang, part in open_languages(store).items()}
        for name in filter(is_table, store.names()):
            purge_table(store, name, indexes, parsed)
        update_editions(store, parsed.analysis, afresh=True)
        store.warn_of_strays()
    return sum(dead.values())
