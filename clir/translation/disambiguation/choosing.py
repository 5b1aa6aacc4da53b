"""Gives each language's disambiguator the language model that the settings name, or else the trained one."""

from collections.abc import Mapping
from functools import cache
from typing import cast

from clir.analysis.analyser import Analyser
from clir.analysis.languages import resolve_language
from clir.analysis.provenance import check_label
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.lm.files import SavedModel
from clir.lm.neural import load_network
from clir.lm.query_scorer import QueryScorer
from clir.pairs.pair import Side
from clir.runtime.model_names import names_network
from clir.settings import EVERY_LANGUAGE, Settings
from clir.translation.disambiguation.disambiguator import Disambiguator


class Disambiguators:
    def __init__(self, indexes: Mapping[str, LanguageIndex], settings: Settings) -> None:
        self._indexes, self._settings, self._resources = indexes, settings.translation, settings.resources
        named = settings.translation.lm_files
        self._for_every_language = named.pop(EVERY_LANGUAGE, None)
        if self._for_every_language and not names_network(self._for_every_language):
            raise ClirError(
                f"translation.lm has no language for {self._for_every_language}. Give one, as in de:news.arpa. "
                "Only a neural model, by its folder or as owner/name, can serve every language."
            )
        self._lm_files = {resolve_language(lang): file for lang, file in named.items()}
        if unused := [lang for lang in self._lm_files if indexes and lang not in indexes]:
            raise ClirError(f"translation.lm has a model for {unused[0]}, and the index has no such documents.")
        self._read_lm = cache(SavedModel.read)

    def get(self, analyser: Analyser, side: Side | None) -> Disambiguator:
        source, settings = self._lm_files.get(analyser.lang, self._for_every_language), self._settings
        index = self._indexes.get(analyser.lang)
        texts = index.postings if index else cast(Side, side).sentences
        if source and not names_network(source):
            return Disambiguator(self._saved_lm(source, analyser), texts, settings)
        network = QueryScorer(load_network(source, self._resources), over_terms=False) if source else None
        return Disambiguator(side.scorer if side else None, texts, settings, network)

    def _saved_lm(self, source: str, analyser: Analyser) -> QueryScorer:
        saved = self._read_lm(source)
        if saved.lang not in (None, analyser.lang):
            raise ClirError(f"{source} is over the terms of {saved.lang}, not {analyser.lang}. Mend translation.lm.")
        if not saved.analyser:
            return QueryScorer(saved.model, over_terms=False)
        check_label(saved.analyser.label, analyser.label, source)
        return QueryScorer(saved.model, reader=None if saved.analyser.agrees_with(analyser) else saved.analyser)
