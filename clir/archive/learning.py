"""Learns tables from the documents of an index, by induction or by mining."""

import logging
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from clir.editions.updating import stored_shelf, update_editions
from clir.index.language_index import LanguageIndex
from clir.pairs.archive_tables import Kind
from clir.pairs.archive_training import train_archive_table
from clir.pairs.induction import Inducer
from clir.pairs.models import FolderNames, Models
from clir.pairs.pair import pair_name
from clir.pairs.training import Trained
from clir.pairs.training_data import TrainingData
from clir.runtime.logs import logger_of, quietly
from clir.settings import Settings
from clir.storage.store import Part, Store

if TYPE_CHECKING:
    from clir.editions.pairing import Pairing

log = logger_of(__name__)

Langs = tuple[str, str]


class Learner:
    """Learns tables from the documents of an index, and keeps them in it."""

    def __init__(self, index: Store, indexes: Mapping[str, LanguageIndex], models: Store, settings: Settings) -> None:
        self._index = index
        self._indexes = indexes
        self._general = models
        self._settings = settings

    def induce(self, langs: Langs) -> Trained:
        """Induces a table for queries in the first language or, if only that is indexed, in the second."""
        if langs[0] in self._indexes and langs[1] not in self._indexes:
            langs = langs[1], langs[0]
        table, general_words = Inducer(self._indexes, self._models(self._general.open()), self._settings).table(*langs)
        return self._train("induced", langs, TrainingData(induced=table), general_words)

    def find_editions(self) -> "Pairing":
        from clir.editions.pairing import Pairing  # which imports SciPy

        update_editions(self._index, self._settings.analysis, self._general.open(), uses_mined=False)
        return Pairing(*stored_shelf(self._index, list(self._indexes.values())))

    def mine(self, langs: Langs, pairing: "Pairing") -> Trained | None:
        from clir.pairs.mining import mine  # which imports SciPy
        from clir.pairs.mining.hyphenated import with_joined_words

        if not set(langs) <= set(self._indexes):
            return None
        first, second = (self._indexes[lang] for lang in langs)
        models = self._models(self._general.open(pair_name(*langs)))
        directions = [table.direction(*langs) for table in models.archive_tables(*langs)]
        if pair_name(*langs) in models.parts:
            directions.append(models.direction(*langs, first.analyser))
        counterparts = pairing.counterparts(langs)
        sentences = mine((first, second), directions, counterparts)
        message = "%s: the index has %s translated documents, and %s sentence pairs"
        log.info(message, "-".join(langs), f"{len(counterparts.texts):,}", f"{len(sentences):,}")
        if not sentences:
            return None
        return self._train("mined", langs, TrainingData(with_joined_words(sentences)))

    def _train(self, kind: Kind, langs: Langs, data: TrainingData, general_words: Sequence[str] = ()) -> Trained:
        of_documents = self._indexes[langs[1]].analyser
        of_queries = self._indexes[langs[0]].analyser if langs[0] in self._indexes else of_documents.in_lang(langs[0])
        stands_alone = pair_name(*langs) not in self._general.names()
        with quietly(logging.INFO):
            analysers = of_queries, of_documents
            return train_archive_table(self._index, kind, analysers, data, self._settings, general_words, stands_alone)

    def _models(self, pairs: Mapping[str, Part]) -> Models:
        """Returns the models without the mined tables, so that the same documents always give the same table."""
        induced = self._index.open(lambda name: name.startswith("induced-"))
        return Models(FolderNames(), pairs, self._settings.analysis, self._indexes, induced)
