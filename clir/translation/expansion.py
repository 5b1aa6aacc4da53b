"""Gives each slot of a lattice its rows, from all the sources that its route has."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from clir.runtime.arrays import Longs
from clir.settings import TranslationSettings
from clir.translation.hops import Hop
from clir.translation.lattice import Lattice
from clir.translation.routes import Route
from clir.translation.rows import FAINTEST, Rows
from clir.translation.sources.as_typed import AsTyped, AsTypedSource
from clir.translation.sources.documents import DocumentSource, TranslatedDocuments
from clir.translation.sources.own_language import OwnLanguage, OwnLanguageSource
from clir.translation.sources.phrases import PhraseSource, PivotPhraseSource, within_phrases
from clir.translation.sources.pivot import Pivots, PivotSource
from clir.translation.sources.plugin import PluginSource
from clir.translation.sources.respelling import Respelled
from clir.translation.sources.table import TableSource
from clir.translation.sources.words import Strongest, TermSource, Words, serving
from clir.translation.word_cache import WordCache

Way = TypeVar("Way")


class Expander:
    """Holds a route for each language of the lattice."""

    def __init__(self, routes: Sequence[Route], settings: TranslationSettings, cache: WordCache) -> None:
        self._routes = routes
        self._source = _source_of(routes, settings)
        self._most_terms = np.array([route.most_terms for route in routes])
        offered = [route.target.is_offered if route.target else None for route in routes]
        self._offered = [(lang, flags) for lang, flags in enumerate(offered) if flags is not None]
        # A word that stands only for itself is found more quickly than it is looked up in the cache.
        self._cache = cache if any(route.is_expanded for route in routes) else None
        hops = _ways(routes, Hop)
        pivots = [way.ways[0] if way else None for way in _ways(routes, Pivots)]
        self._phrases: list[PhraseSource | PivotPhraseSource] = []
        if settings.rerank and any(hops):
            self._phrases.append(PhraseSource(hops))
        if settings.rerank and any(pivots):
            self._phrases.append(PivotPhraseSource(pivots))

    def expand(self, lattice: Lattice) -> Rows:
        """Returns the rows of each slot, the likeliest first."""
        words = Words(lattice.tokens(), lattice.slot_langs)
        if not self._cache:
            return self._source.translate(words)
        rows = self._cache.rows(self._routes, words, self._out_of_context)
        for phrases in self._phrases:
            rows = self._in_phrases(rows, phrases.translations(lattice), words.langs)
        return rows

    def _out_of_context(self, words: Words) -> Rows:
        return self._within_limits(self._source.translate(words), words.langs)

    def _in_phrases(self, rows: Rows, phrases: Rows, langs: Longs) -> Rows:
        slots = phrases.sizes.nonzero()[0]
        if not len(slots):
            return rows
        changed = within_phrases(rows.of_words(slots), phrases.of_words(slots))
        return rows.replaced(slots, self._within_limits(changed, langs[slots]))

    def _within_limits(self, rows: Rows, langs: Longs) -> Rows:
        is_wanted = rows.channel >= FAINTEST
        for lang, is_offered in self._offered:
            in_lang = rows.by_row(langs) == lang
            is_wanted[in_lang] &= is_offered[rows.terms[in_lang]]
        return rows.likeliest(self._most_terms[langs], is_wanted)


def _source_of(routes: Sequence[Route], settings: TranslationSettings) -> TermSource:
    """Joins the sources of all the routes into one."""
    trained = [
        *serving(partial(TableSource, settings=settings), _ways(routes, Hop)),
        *serving(partial(PivotSource, settings=settings), _ways(routes, Pivots)),
        *serving(partial(OwnLanguageSource, settings=settings), _ways(routes, OwnLanguage)),
    ]
    sources = [
        *serving(AsTypedSource, _ways(routes, AsTyped)),
        *serving(DocumentSource, _ways(routes, TranslatedDocuments)),
    ]
    if trained:
        sources.append(Respelled(Strongest(trained), [route.known_words for route in routes]))
    for number in range(max(len(route.plugins) for route in routes)):
        sources += serving(PluginSource, [route.plugins[number] if route.plugins else None for route in routes])
    return Strongest(sources)


def _ways(routes: Sequence[Route], kind: type[Way]) -> list[Way | None]:
    return [route.way if isinstance(route.way, kind) else None for route in routes]
