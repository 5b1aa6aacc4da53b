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
        count = self._settings.induction.terms
        index = self._indexes[indexed_language(doc_lang, self._indexes)]
        indexed_words = words_of_index(self._indexes[query_lang], count) if query_lang in self._indexes else []
        general = self._general(query_lang, index, has_documents=bool(indexed_words))
        doc_words = words_of_index(index, count)
        if not doc_words:
            raise ClirError(f"the {doc_lang} documents have no words to translate. Index some that do.")
        lists = {query_lang: [general, indexed_words], doc_lang: [doc_words]}
        query_ranks = _ranks(lists[query_lang])
        doc_ranks = _ranks(lists[doc_lang])
        log.info(
            "inducing a table between %s %s and %s %s words, with %s",
            f"{len(query_ranks):,}",
            query_lang,
            f"{len(doc_ranks):,}",
            doc_lang,
            self._settings.induction.model,
        )
        vectors = self._vectors(list(query_ranks), query_lang), self._vectors(list(doc_ranks), doc_lang)
        return induced_table((query_ranks, doc_ranks), vectors), general

    def _general(self, lang: str, index: LanguageIndex, has_documents: bool) -> list[str]:
        settings = self._settings.induction
        how = ReadOptions.of(self._settings, lang).for_other_files()
        analyser = index.analyser.in_lang(lang)
        words = general_words(analyser, settings.terms, settings.words, how, self._models.forms(lang))
        if not words:
            lack = f"there is no general list of {lang} words. Give a list, or any long text, as induction.words."
            if not has_documents:
                raise ClirError(lack)
            log.warning("%s Until then, only the words of the %s documents are translated.", lack, lang)
        return words


def _ranks(lists: Sequence[Sequence[str]]) -> dict[str, int]:
    """Returns each word's best place in any list."""
    ranks: dict[str, int] = {}
    for words in lists:
        ranks |= {word: min(rank, ranks.get(word, rank)) for rank, word in enumerate(words)}
    return ranks
