"""The likeliest rows of a lattice, which become words only when someone looks at them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from clir.analysis.analyser import Token
from clir.runtime.arrays import Floats, Longs
from clir.translation.disambiguation.readings import ReadingFinder
from clir.translation.lattice import Lattice
from clir.translation.provenance import Source, source_names
from clir.translation.result import Alternative, TranslatedWord, Translation
from clir.translation.routes import Route


@dataclass(frozen=True)
class Candidates:
    """The lattice has the table's probabilities. Its terms are those of each route's collection, or else `absent`."""

    lattice: Lattice
    weights: Floats  # of each row, before they are cut to 1
    counts: Longs  # of each slot's rows, those that disambiguation considered
    absent: Sequence[Token]
    routes: Sequence[Route]
    readers: Sequence[ReadingFinder | None]

    def translation(self, lane: int) -> Translation:
        lattice = self.lattice
        route = self.routes[lane % lattice.lang_count]
        slots = lattice.slots_of(lane)
        tokens = lattice.tokens(slots)
        alternatives = self._alternatives(lane, route)
        bounds = (lattice.rows.offsets[slots.start : slots.stop + 1] - lattice.rows.offsets[slots.start]).tolist()
        weights = self.weights[lattice.rows_of(lane)].tolist()
        own_source = Source.QUERY if route.langs[0] == route.langs[-1] else Source.SPELLING
        words = []
        for place, token in enumerate(tokens):
            rows = sorted(range(bounds[place], bounds[place + 1]), key=lambda row: -weights[row])
            searched = [alternatives[row] for row in rows if weights[row] > 0]
            itself = Alternative(token.word, 1.0, 1.0, True, own_source.name.lower())
            words.append(TranslatedWord(token.word, tuple(searched) or (itself,)))
        reader = self.readers[lane % lattice.lang_count]
        if not (reader and tokens):
            return Translation(route.langs[-1], route.langs, tuple(words))
        # A compound's parts would say it a second time.
        typed = [place for place, token in enumerate(tokens) if not token.is_part]
        typed_slots = slots.start + np.array(typed, np.int64)
        typed_rows = lattice.rows.of_words(typed_slots).first(self.counts[typed_slots])
        read = partial(reader.readings, [tokens[place] for place in typed], typed_rows, self.absent)
        return Translation(route.langs[-1], route.langs, tuple(words), read)

    def _alternatives(self, lane: int, route: Route) -> list[Alternative]:
        """Returns one for each row of the lane."""
        if not route.collection:
            return []
        rows = self.lattice.rows
        in_lane = self.lattice.rows_of(lane)
        terms = rows.terms[in_lane]
        words = route.collection.words(terms, self.absent)
        table_weights = np.minimum(rows.channel[in_lane], 1)
        context_factors = np.minimum(self.weights[in_lane], 1) / table_weights
        is_absent = terms < 0
        names = source_names([plugin.name for plugin in route.plugins])
        sources = [names[source] for source in rows.sources[in_lane].tolist()]
        columns = words, table_weights.tolist(), context_factors.tolist(), is_absent.tolist(), sources
        return list(map(Alternative, *columns))
