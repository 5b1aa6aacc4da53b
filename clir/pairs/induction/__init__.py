"""Makes a pair's table with no parallel text, from an embedding model and the words of an index."""

from collections.abc import Mapping, Sequence

from clir.dense.word_vectors import WordVectors
from clir.errors import ClirError
from clir.formats.reading.options import ReadOptions
from clir.formats.tables.reading import WordTable
from clir.index.language_index import LanguageIndex, indexed_language
from clir.pairs.induction.csls import induced_table
from clir.pairs.induction.words import general_words, words_of_index
from clir.pairs.models import Models
from clir.runtime.logs import logger_of
from clir.settings import Settings

log = logger_of(__name__)


class Inducer:
    def __init__(self, indexes: Mapping[str, LanguageIndex], models: Models, settings: Settings) -> None:
        self._indexes = indexes
        self._models = models
        self._settings = settings
        self._vectors = WordVectors(settings.induction.model, settings.resources)

    def table(self, query_lang: str, doc_lang: str) -> tuple[WordTable, list[str]]:
        """Returns the table, and those of its words in the queries' language that are not from the index."""
        langs = query_lang, doc_lang
        count = self._settings.induction.terms
        index = self._indexes[indexed_language(doc_lang, self._indexes)]
        own = words_of_index(self._indexes[query_lang], count) if query_lang in self._indexes else []
        general = self._general(query_lang, index, bool(own))
        lists = {query_lang: [general, own], doc_lang: [words_of_index(index, count)]}
        if not lists[doc_lang][0]:
            raise ClirError(f"the {doc_lang} documents have no words to translate. Index some that do.")
        first, second = (_ranks(lists[lang]) for lang in langs)
        counts = f"{len(first):,}", langs[0], f"{len(second):,}", langs[1]
        log.info("inducing a table between %s %s and %s %s words, with %s", *counts, self._settings.induction.model)
        vectors = self._vectors([*first], query_lang), self._vectors([*second], doc_lang)
        return induced_table((first, second), vectors), general

    def _general(self, lang: str, index: LanguageIndex, has_documents: bool) -> list[str]:
        settings = self._settings.induction
        how = ReadOptions.of(self._settings, lang).for_other_files()
        words = general_words(
            index.analyser.in_lang(lang), settings.terms, settings.words, how, self._models.forms(lang)
        )
        if not words:
            lack = f"there is no general list of {lang} words. Give a list, or any long text, as induction.words."
            if not has_documents:
                raise ClirError(lack)
            log.warning("%s Until then, only the words of the %s documents are translated.", lack, lang)
        return words


def _ranks(lists: Sequence[Sequence[str]]) -> dict[str, int]:
    """Each word's best place in any list."""
    ranks: dict[str, int] = {}
    for words in lists:
        ranks |= {word: min(rank, ranks.get(word, rank)) for rank, word in enumerate(words)}
    return ranks
