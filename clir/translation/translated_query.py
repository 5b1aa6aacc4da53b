"""A translated query, and its two forms: one for people to read, and one to search with."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from clir.analysis.analyser import Token
from clir.retrieval.query import Queries
from clir.runtime.arrays import Floats, offsets_of, places_in
from clir.translation.candidates import Candidates
from clir.translation.result import Alternative, Reading, TranslatedWord, Translation


class TranslatedQuery(NamedTuple):
    route: tuple[str, ...]
    tokens: Sequence[Token]
    candidates: Sequence[Candidates] = ()  # of each token; none if each stands for itself
    factors: Floats = np.empty(0)  # of those in the slots, end to end
    readings: Callable[[], list[Reading]] = list  # found only for display, since psq searches without them
    outside: "TranslatedQuery | None" = None  # a translation that was made elsewhere, within the documents' language

    def for_reading(self) -> Translation:
        if self.outside:
            tables, given = self._replace(outside=None).for_reading(), self.outside.for_reading()
            said = Reading(tuple(token.word for token in self.outside.tokens if not token.is_part), 0.0, 0.0)
            return Translation(tables.lang, tables.route, tables.words + given.words, (said, *tables.readings))
        if not self.candidates:
            same = (TranslatedWord(token.word, (Alternative(token.word, 1.0, 1.0),)) for token in self.tokens)
            return Translation(self.route[-1], self.route, tuple(same), ())
        readings, factors = tuple(self.readings()), iter(self.factors.tolist())
        chosen = set(readings[0].words if readings else ())
        words = []
        for token, found in zip(self.tokens, self.candidates, strict=True):
            slot, own = found.slot, list(islice(factors, len(found.slot)))
            keys = [
                (word not in chosen, -p * f)
                for word, p, f in zip(slot.words, slot.p_term_given_query, own, strict=True)
            ]
            order = sorted((at for at in range(len(slot)) if own[at] > 0), key=keys.__getitem__)
            weights, table = np.minimum(found.weights[: len(slot)] * own, 1).tolist(), slot.p_query_given_term
            alternatives = (
                Alternative(slot.words[at], table[at], weights[at] / table[at], slot.collection_terms[at] < 0)
                for at in order
            )
            words.append(TranslatedWord(token.word, tuple(alternatives)))
        return Translation(self.route[-1], self.route, tuple(words), readings)


def as_queries(queries: Sequence[TranslatedQuery], beyond_lattice: float) -> Queries:
    """`beyond_lattice` is the factor of the terms that took no part in disambiguation."""
    found = [each for query in queries for each in query.candidates]
    offsets = offsets_of([len(each.terms) for each in found])
    terms = np.concatenate([np.empty(0, np.int32), *[each.terms for each in found]])
    weights = np.concatenate([np.empty(0), *[each.weights for each in found]])
    factors = np.full(len(terms), beyond_lattice)
    in_lattice = places_in(offsets[:-1], np.array([len(each.slot.words) for each in found], np.int64))
    factors[in_lattice] = np.concatenate([np.empty(0), *(query.factors for query in queries)])
    general = np.array([each.general_probability for each in found])
    return Queries.of_tokens(
        [query.tokens for query in queries], offsets, terms, np.minimum(weights * factors, 1), general
    )
