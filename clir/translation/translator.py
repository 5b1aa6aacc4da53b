"""Turns queries into weighted terms of the documents' language: propose candidates, obey any pins, disambiguate."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from clir.analysis.analyser import Analyser, Token
from clir.analysis.vocabulary import Vocabulary
from clir.retrieval.query import Queries
from clir.runtime.cache import BatchCache
from clir.translation.candidates import Candidates, Slot
from clir.translation.disambiguation.disambiguator import Disambiguator, Lattice
from clir.translation.index_view import IndexView
from clir.translation.pins import PinsByPlace
from clir.translation.proposing import Proposer
from clir.translation.result import Reading
from clir.translation.sources.spelling import read_again, terms_of
from clir.translation.translated_query import TranslatedQuery, as_queries

# Enough for the topics of an experiment, whose variants then share their translations.
_CACHED_QUERIES = 5000


class Translator:
    """Without a `proposer`, each word stands for itself. Within one language there is no `disambiguator`."""

    def __init__(
        self, route: tuple[str, ...], query_analyser: Analyser, doc_analyser: Analyser, collection: Vocabulary | None,
        proposer: Proposer | None = None, disambiguator: Disambiguator | None = None, view: IndexView | None = None,
    ) -> None:  # fmt: skip
        """With a `view`, the `collection` is its vocabulary."""
        self.route, self.query_analyser, self.proposer = route, query_analyser, proposer
        self._doc_analyser, self._collection, self._disambiguator, self._view = (
            doc_analyser,
            collection,
            disambiguator,
            view,
        )
        self._cached = BatchCache[tuple[Token, ...], TranslatedQuery](self.afresh, _CACHED_QUERIES)

    def translate(
        self, queries: Sequence[Sequence[Token]], pins: Sequence[PinsByPlace] = ()
    ) -> tuple[Queries, list[TranslatedQuery]]:
        """All the queries as they are searched with, and how each was translated."""
        if any(pins):
            each = self.afresh(queries, pins)
        elif self.proposer or self.route[0] != self.route[-1] or not self._collection:
            each = self._cached(list(map(tuple, queries)))
        else:
            # Candidates would take longer to make than such a query takes to search.
            terms = self._collection.terms.find_all(terms_of([token for tokens in queries for token in tokens]))
            as_typed = Queries.of_tokens(queries, np.arange(len(terms) + 1), terms, np.ones(len(terms)))
            return as_typed, [TranslatedQuery(self.route, tokens) for tokens in queries]
        searched = as_queries(each, float(not self._disambiguator or self._disambiguator.keeps_every_term))
        return self._view.in_index(searched) if self._view else searched, each

    def afresh(self, queries: Sequence[Sequence[Token]], pins: Sequence[PinsByPlace] = ()) -> list[TranslatedQuery]:
        """The queries are not cached."""
        tokens = [token for tokens in queries for token in tokens]
        found = self.proposer.candidates(queries) if self.proposer else list(map(self._itself, tokens))
        spans, pinned = list(pairwise(accumulate(map(len, queries), initial=0))), []
        for (start, _), by_place in zip(spans, pins, strict=False):
            for place, own in by_place.items():
                at, own = start + place, own.renumbered(self._view.from_index) if self._view else own
                found[at] = own.applied_to(found[at], tokens[at].word)
                pinned += [at] * bool(own.pinned)
        slots = [each.slot.renumbered(self._view.into_index) if self._view else each.slot for each in found]
        lattices = [slots[start:stop] for start, stop in spans]
        offsets = list(accumulate(map(len, slots), initial=0))
        factors = self._disambiguator.factors(lattices) if self._disambiguator else np.ones(offsets[-1])
        for at in pinned:
            factors[offsets[at] : offsets[at + 1]] = 1
        return [
            TranslatedQuery(
                self.route, own, found[start:stop], factors[offsets[start] : offsets[stop]],
                partial(_readings, self._disambiguator, own, lattice),
            )
            for own, (start, stop), lattice in zip(queries, spans, lattices, strict=True)
        ]  # fmt: skip

    def _itself(self, token: Token) -> Candidates:
        # Out of its context, a word of a script without spaces might be cut differently.
        same = [token] if self.route[0] == self.route[-1] else read_again(token, self._doc_analyser)
        terms = (self._collection.terms.find(each.term) if self._collection else -1 for each in same)
        return Candidates.of(Slot.sure(same, terms))


def _readings(disambiguator: Disambiguator | None, tokens: Sequence[Token], lattice: Lattice) -> list[Reading]:
    """A compound's parts would say it a second time."""
    typed = [slot for token, slot in zip(tokens, lattice, strict=True) if not token.is_part]
    return disambiguator.readings(typed) if disambiguator else []
