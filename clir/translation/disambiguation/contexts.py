"""Gives each language the texts and the language model that tell which of its words go together."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import cast

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.languages import resolve_language
from clir.analysis.provenance import check_label
from clir.errors import ClirError
from clir.index.collections import Collections
from clir.index.language_index import LanguageIndex
from clir.index.postings import Collected
from clir.lm.bigrams import Bigrams
from clir.lm.files import SavedModel
from clir.lm.neural import load_network
from clir.lm.query_scorer import QueryScorer
from clir.pairs.pair import Side
from clir.runtime.arrays import Ints
from clir.runtime.model_names import names_network
from clir.settings import EVERY_LANGUAGE, Settings
from clir.translation.target import Target


@dataclass(frozen=True, eq=False)
class ContextModel:
    """A `network` takes the place of `lm`, except in the search for whole translations, which it only rescores."""

    collection: Target
    texts: Collected  # the documents or, with no index, the training sentences
    side: Side | None
    named_lm: QueryScorer | None
    network: QueryScorer | None

    @property
    def lm(self) -> QueryScorer | None:
        return self.named_lm or (self.side.scorer if self.side else None)

    @property
    def bigrams(self) -> Bigrams | None:
        """The trained model as a kernel can read it, unless it is of another kind or another is named."""
        return self.side.bigrams if self.side and not (self.named_lm or self.network) else None

    @cached_property
    def into_bigrams(self) -> Ints | None:
        return self.collection.vocabulary.terms.places_in(self.bigrams.terms) if self.bigrams else None

    @cached_property
    def gathered_texts(self) -> Collections:
        return Collections([self.texts])

    def in_texts(self, terms: Ints) -> Ints:
        """Returns the numbers of some of the collection's terms in `texts`. An absent word gets -1."""
        numbers = np.full(len(terms), -1, np.int32)
        present = terms[terms >= 0]
        numbers[terms >= 0] = self.collection.view.into_index[present] if self.collection.view else present
        return numbers


class ContextModels:
    """Chooses the language model that the settings name, or else the trained one."""

    def __init__(self, indexes: Mapping[str, LanguageIndex], settings: Settings) -> None:
        self._indexes = indexes
        self._resources = settings.resources
        named = settings.translation.lm_files
        self._for_every_language = named.pop(EVERY_LANGUAGE, None)
        if self._for_every_language and not names_network(self._for_every_language):
            raise ClirError(
                f"translation.lm has no language for {self._for_every_language}. Give one, as in de:news.arpa. "
                "Only a neural model, by its folder or as owner/name, can serve every language."
            )
        self._lm_files = {resolve_language(lang): file for lang, file in named.items()}
        unused = [lang for lang in self._lm_files if indexes and lang not in indexes]
        if unused:
            raise ClirError(f"translation.lm has a model for {unused[0]}, and the index has no such documents.")
        self._read_lm = cache(SavedModel.read)
        self.of = cache(self._make_context)

    def _make_context(self, collection: Target, side: Side | None) -> ContextModel:
        analyser = collection.analyser
        index = self._indexes.get(analyser.lang)
        texts = index.postings if index else cast(Side, side).sentences
        source = self._lm_files.get(analyser.lang, self._for_every_language)
        if not source:
            return ContextModel(collection, texts, side, None, None)
        if names_network(source):
            network = QueryScorer(load_network(source, self._resources), over_terms=False)
            return ContextModel(collection, texts, side, None, network)
        return ContextModel(collection, texts, side, self._saved_lm(source, analyser), None)

    def _saved_lm(self, source: str, analyser: Analyser) -> QueryScorer:
        saved = self._read_lm(source)
        if saved.lang not in (None, analyser.lang):
            raise ClirError(f"{source} is over the terms of {saved.lang}, not {analyser.lang}. Mend translation.lm.")
        if not saved.analyser:
            return QueryScorer(saved.model, over_terms=False)
        check_label(saved.analyser.label, analyser.label, source)
        return QueryScorer(saved.model, reader=None if saved.analyser.agrees_with(analyser) else saved.analyser)
