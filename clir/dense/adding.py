"""Gives a stored language vectors, or takes them away. Its other arrays are copied as they are."""

from clir.dense.choosing import encoder_for
from clir.dense.vectors import DENSE, StoredVectors
from clir.dense.writing import VectorWriter
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.runtime.logs import logger_of
from clir.settings import Settings
from clir.storage.store import Draft, Part, Store

log = logger_of(__name__)


def add_vectors(store: Store, lang: str, settings: Settings, replace: bool) -> int:
    """Returns the number of passages. Vectors that are as asked stay, so an interrupted command can be given again."""
    with store.writing(lang) as draft:
        index = _as_it_is_now(store, lang)
        if (held := StoredVectors.of(index.part)) and not replace:
            encoder_for(settings, [held])
            log.info("%s has these vectors already", held.origin)
            return int(held.metadata["passages"])
        writer = VectorWriter.afresh(store, settings)
        metadata = _copy_without_vectors(index.part, draft)
        added = writer.write(draft, lang, index.ids, index.id_ranks, index.part.arrays["texts.offsets"])
        draft.commit(metadata | added)
        return int(added[DENSE]["passages"])


def remove_vectors(store: Store, lang: str) -> None:
    with store.writing(lang) as draft:
        if StoredVectors.of(part := _as_it_is_now(store, lang).part):
            draft.commit(_copy_without_vectors(part, draft))


def _as_it_is_now(store: Store, lang: str) -> LanguageIndex:
    """Another writer may have had the lock first."""
    if lang not in store.names():
        raise ClirError(f"{store.folder} no longer has {lang}, which another command removed. See `clir info`.")
    return LanguageIndex(lang, store.read(lang))


def _copy_without_vectors(part: Part, draft: Draft) -> dict[str, object]:
    for name in (name for name in part.arrays if not name.startswith(f"{DENSE}.")):
        draft.arrays.copy(name, part.arrays)
    return {key: value for key, value in part.metadata.items() if key != DENSE}
