"""Folds the translations of one document into its best hit."""

from functools import lru_cache

import numpy as np

from clir.index.language_index import LanguageIndex
from clir.pairs.models import Models
from clir.pairs.training_data import translations_in
from clir.runtime.logs import logger_of
from clir.search.found import FoundHits

log = logger_of(__name__)

_CACHED_DOCUMENTS = 1 << 17


class TranslationGroups:
    """Two documents are of one group if they translate each other, or a third."""

    def __init__(self, models: Models) -> None:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        found = [translations_in(table.part, table.langs) for table in models.tables]
        found += [translations_in(part, tuple(name.split("-"))) for name, part in models.parts.items()]
        if not any(map(len, found)):
            command = models.names.command("--mine")
            log.warning("nothing is folded, since no translated documents have been found. Try `%s`.", command)
        self._digests, links = np.unique(np.concatenate([np.empty((0, 2), np.uint64), *found]), return_inverse=True)
        graph = coo_array((np.ones(links.size // 2), links.reshape(-1, 2).T), (len(self._digests),) * 2)
        self._groups = connected_components(graph, directed=False)[1]
        self._group = lru_cache(_CACHED_DOCUMENTS)(self._find_group)

    def fold(self, found: FoundHits, k: int) -> FoundHits:
        groups: dict[object, list[int]] = {}
        for at, (index, doc) in enumerate(found.documents()):
            groups.setdefault(self._group(index, doc), []).append(at)
        return found.folded(list(groups.values())[:k])

    def _find_group(self, index: LanguageIndex, doc: int) -> object:
        at = self._digests.searchsorted(digest := np.uint64(index.digest(doc)))
        return self._groups.item(at) if digest in self._digests[at : at + 1] else (index.lang, doc)
