"""Fills a lattice: expands its words, obeys the user's overrides, and disambiguates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from clir.analysis.analyser import Token
from clir.runtime.arrays import Flags, Floats, Longs, laid_end_to_end
from clir.settings import TranslationSettings
from clir.translation.candidates import Candidates
from clir.translation.disambiguation.disambiguator import Disambiguator
from clir.translation.expansion import Expander
from clir.translation.lattice import Lattice
from clir.translation.overrides import Overrides
from clir.translation.passing import in_collection
from clir.translation.provenance import Source
from clir.translation.pruning import pruned
from clir.translation.routes import Route, Routes
from clir.translation.rows import Rows
from clir.translation.tables import Table, Tables
from clir.translation.word_cache import WordCache

# A server is asked for any choice of languages, and for queries in several.
_CACHED_TRANSLATORS = 256


class Translator:
    """Holds a route for each language of the lattices that it is given."""

    def __init__(self, routes: Sequence[Route], settings: TranslationSettings, cache: WordCache) -> None:
        self.routes = routes
        self._settings = settings
        self._left_out = [Source[name.upper()] for name in (settings.left_out or "").split("+") if name]
        self._expander = Expander(routes, settings, cache)
        self._disambiguator = Disambiguator([route.context for route in routes], settings)
        self._is_translated = np.array([route.context is not None for route in routes])
        self._views = [route.collection and route.collection.view for route in routes]
        self._has_view = np.array([view is not None for view in self._views])
        self._links = Tables([Table(view.vocabulary.terms, view.links) if view else None for view in self._views])

    def translate(self, lattice: Lattice, overrides: Mapping[int, Overrides] = {}) -> tuple[Lattice, Candidates]:
        """Returns the lattice with rows of the indexes' terms, and what to show of it. `overrides` are by slot."""
        is_translated = self._is_translated[lattice.slot_langs]
        # Words that the documents lack have negative terms, and are listed here to be shown.
        absent: list[Token] = []
        rows = self._expander.expand(lattice)
        if self._left_out:
            rows = rows.where(~np.isin(rows.sources, self._left_out))
        rows = pruned(rows, is_translated, self._settings)
        rows = in_collection(lattice.with_rows(rows), self.routes, absent)
        rows, is_pinned = self._overridden(rows, lattice.slot_langs, overrides, absent)
        lattice = replace(lattice, rows=rows, general_probabilities=self._general_probabilities(lattice))

        counts = np.minimum(rows.sizes, self._settings.candidates)
        if overrides:
            # A pinned word's variants are searched for, but are no candidates.
            counts[is_pinned] = lattice.sum_by_slot(rows.sources <= Source.GLOSSARY)[is_pinned]
        offsets, places = laid_end_to_end(rows.offsets[:-1], counts)
        likeliest = lattice.with_rows(rows.at(offsets, places))
        weights = self._disambiguator.weights(lattice, likeliest, places, is_translated & ~is_pinned, absent)

        searched = rows.weighted(np.minimum(weights, 1), rows.forward).where((rows.terms >= 0) & (weights > 0))
        listed = lattice if self._settings.list_all else likeliest
        listed_weights = weights if self._settings.list_all else weights[places]
        readers = self._disambiguator.readers
        candidates = Candidates(listed, listed_weights, counts, absent, self.routes, readers)
        return lattice.with_rows(self._in_indexes(searched, lattice.slot_langs)), candidates

    def _overridden(
        self, rows: Rows, langs: Longs, overrides: Mapping[int, Overrides], absent: list[Token]
    ) -> tuple[Rows, Flags]:
        """Returns the rows with the overrides applied, and flags for the slots that are pinned."""
        is_pinned = np.zeros(rows.word_count, bool)
        new_rows = []
        for slot, ruling in overrides.items():
            view = self._views[langs[slot]]
            if view:
                ruling = ruling.renumbered(view.from_index)
            pinned = ruling.pinned_rows(absent)
            is_pinned[slot] = pinned is not None
            new_rows.append(pinned or ruling.without_banned(rows.of_words(np.array([slot]))))
        if new_rows:
            rows = rows.replaced(np.array(list(overrides)), Rows.end_to_end(new_rows))
        return rows, is_pinned

    def _general_probabilities(self, lattice: Lattice) -> Floats:
        probabilities = lattice.general_probabilities
        texts = [route.training_text for route in self.routes]
        for text in dict.fromkeys(filter(None, texts)):
            uses_it = np.array([other is text for other in texts])[lattice.slot_langs]
            by_word = text.general_probabilities(lattice.word_terms)
            probabilities = np.where(uses_it, by_word[lattice.slot_words], probabilities)
        return probabilities

    def _in_indexes(self, rows: Rows, langs: Longs) -> Rows:
        """Replaces each term of a view by the index's terms that it came from."""
        if not self._has_view.any():
            return rows
        in_view = rows.by_row(self._has_view[langs])
        return Rows.strongest([rows.where(~in_view), self._links.follow(langs, rows.where(in_view))])


class Translators:
    """Makes the translator for any routes. They all share one cache of words."""

    def __init__(self, routes: Routes) -> None:
        self.routes = routes
        self._cache = WordCache()
        self._along = lru_cache(_CACHED_TRANSLATORS)(self._make_translator)

    def along(self, routes: Sequence[Route]) -> Translator:
        return self._along(tuple(routes))

    def _make_translator(self, routes: tuple[Route, ...]) -> Translator:
        return Translator(routes, self.routes.settings, self._cache)
