"""Translates queries from one language into the terms of another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from clir.index.language_index import LanguageIndex
from clir.kernels import offsets_of, places_in
from clir.remembering import Remembering
from clir.retrieval.query import Queries
from clir.settings import TranslationSettings
from clir.text.analyser import Analyser, Token
from clir.text.strings import Renumbering
from clir.text.vocabulary import Vocabulary
from clir.translation.candidates import Candidates, Slot
from clir.translation.choices import Choice, without_banned
from clir.translation.in_phrase import NO_PHRASE, PhraseLinker, Spans, usual_terms, within_phrases
from clir.translation.links import FAINTEST, Linker, Links, Row
from clir.translation.pair import Side
from clir.translation.reranker import Lattice, Reranker
from clir.translation.result import Reading
from clir.translation.target import Target, read_again, terms_of
from clir.translation.weighed_query import WeighedQuery, as_queries

Choices = Mapping[str, Choice]  # by the query word's term

_MOST_LINKS = 100
# Enough for the topics of an experiment, whose variants then share their translations.
_REMEMBERED_QUERIES = 5000


def _pruned(links: Links) -> Links:
    return links.take(links.channel >= FAINTEST).likeliest(_MOST_LINKS)


def _untranslated(tokens: list[Token], collection: Vocabulary | None) -> Slot:
    return Slot.sure(tokens, (collection.terms.find(token.term) if collection else -1 for token in tokens))


def _chosen(token: Token, found: Candidates, choice: Choice, collection: Vocabulary) -> Candidates:
    if not choice.pinned:
        return without_banned(found, choice.banned, token.word)
    pinned = sorted(choice.pinned)
    slot = Slot.sure([Token(collection.words[term], collection.terms[term]) for term in pinned], pinned)
    return Candidates.of(slot, found.general_probability)


class PassThrough:
    """Leaves the words as they are: for `translation.method=none`, and for `best` and `nbest` within one language."""

    def __init__(self, query_lang: str, doc_analyser: Analyser, index: LanguageIndex | None) -> None:
        self.doc_analyser = doc_analyser
        self._query_lang = query_lang
        self._vocabulary = index.vocabulary if index else None

    def translate(self, queries: Sequence[Sequence[Token]], choices: Choices | None = None) -> list[WeighedQuery]:
        def candidates(token: Token) -> Candidates:
            # Out of its context, a word of a script without spaces might be cut differently.
            same = [token] if self._query_lang == self.doc_analyser.lang else read_again(token, self.doc_analyser)
            found = Candidates.of(_untranslated(same, self._vocabulary))
            if choices and token.term in choices and self._vocabulary:
                return _chosen(token, found, choices[token.term], self._vocabulary)
            return found

        def weighed(tokens: Sequence[Token]) -> WeighedQuery:
            found, route = list(map(candidates, tokens)), (self._query_lang, self.doc_analyser.lang)
            return WeighedQuery(route, tokens, found, np.ones(sum(len(each.slot) for each in found)))

        return list(map(weighed, queries))

    def for_search(self, queries: Sequence[Sequence[Token]], choices: Choices | None = None) -> Queries:
        if choices or self._query_lang != self.doc_analyser.lang or not self._vocabulary:
            return as_queries(self.translate(queries, choices), 1.0)
        tokens = [token for tokens in queries for token in tokens]
        links = np.arange(len(tokens) + 1), self._vocabulary.terms.find_all(terms_of(tokens)), np.ones(len(tokens))
        return Queries.as_typed(offsets_of(list(map(len, queries))), *links, tokens, np.full(len(tokens), np.nan))


class Wordless(PassThrough):
    """Leaves out every word, for documents that are searched by their vectors alone."""

    def translate(self, queries: Sequence[Sequence[Token]], choices: Choices | None = None) -> list[WeighedQuery]:
        return super().translate([()] * len(queries))

    def for_search(self, queries: Sequence[Sequence[Token]], choices: Choices | None = None) -> Queries:
        return Queries.of([()] * len(queries))


@dataclass(frozen=True)
class Destination:
    target: Target  # what the linker's terms are in
    collection: Vocabulary


class Translator:
    def __init__(
        self,
        route: tuple[str, ...],
        linker: Linker,
        destination: Destination,
        phrases: PhraseLinker | None,
        reranker: Reranker | None,
        known: Side | None,
        settings: TranslationSettings,
    ) -> None:
        """`known` is the largest training text in the query's language. A query in the documents' has no `reranker`."""
        self.doc_analyser = destination.target.analyser
        self._route = route
        self._destination = destination
        self._linker = linker
        self._phrases = phrases
        self._reranker = reranker
        self._known = known
        self._settings = settings
        self._into_collection = Renumbering(destination.target.vocabulary.terms, destination.collection.terms)
        # A word may come again in another phrase.
        self._rows = Remembering[Token, Row](lambda tokens: self._links(tokens).rows())
        self._candidates = Remembering(self._find_candidates)
        self._remembered = Remembering[tuple[Token, ...], WeighedQuery](self._translate, _REMEMBERED_QUERIES)

    def translate(self, queries: Sequence[Sequence[Token]], choices: Choices | None = None) -> list[WeighedQuery]:
        return self._translate(queries, choices) if choices else self._remembered(list(map(tuple, queries)))

    def for_search(self, queries: Sequence[Sequence[Token]], choices: Choices | None = None) -> Queries:
        # Only psq keeps the candidates that did not make the lattice.
        return as_queries(self.translate(queries, choices), float(self._settings.method == "psq"))

    def _translate(self, queries: Sequence[Sequence[Token]], choices: Choices | None = None) -> list[WeighedQuery]:
        tokens, choices = [token for tokens in queries for token in tokens], choices or {}
        phrases = self._phrases.find(queries) if self._phrases else [NO_PHRASE] * len(tokens)
        found = self._candidates(list(zip(tokens, phrases, strict=True)))
        spans = list(pairwise(accumulate(map(len, queries), initial=0)))
        chosen = [(at, choices[token.term]) for at, token in enumerate(tokens) if token.term in choices]
        for at, choice in chosen:
            found[at] = _chosen(tokens[at], found[at], choice, self._destination.collection)
        slots = [each.slot for each in found]
        lattices = [slots[start:stop] for start, stop in spans]
        offsets = list(accumulate(map(len, slots), initial=0))
        factors = self._reranker.factors(lattices) if self._reranker else np.ones(offsets[-1])
        for at in (at for at, choice in chosen if choice.pinned):
            factors[offsets[at] : offsets[at + 1]] = 1
        return [
            WeighedQuery(
                self._route,
                tokens[start:stop],
                found[start:stop],
                factors[offsets[start] : offsets[stop]],
                partial(self._readings, tokens[start:stop], lattice),
            )
            for (start, stop), lattice in zip(spans, lattices, strict=True)
        ]

    def _readings(self, tokens: Sequence[Token], lattice: Lattice) -> list[Reading]:
        """A compound's parts would say it a second time."""
        typed = [slot for token, slot in zip(tokens, lattice, strict=True) if token.emphasis == 1]
        return self._reranker.readings(typed) if self._reranker else []

    def _links(self, tokens: Sequence[Token]) -> Links:
        return _pruned(self._linker.links(tokens))

    def _find_candidates(self, words: list[tuple[Token, Spans]]) -> list[Candidates]:
        tokens = [token for token, _ in words]
        vocabulary, terms = self._destination.target.vocabulary, terms_of(tokens)
        usual = set[tuple[int, int]]()
        links = Links.of_rows(self._rows(tokens)) if self._phrases else self._links(tokens)
        if self._phrases and (of_phrases := self._phrases.links([spans for _, spans in words])):
            links, usual = _pruned(within_phrases(links, of_phrases)), usual_terms(of_phrases)
        ids, table = self._into_collection(links.terms), np.minimum(links.channel, 1)
        weights = self._reranker.weights(links) if self._reranker else table
        sizes = np.minimum(np.diff(links.offsets), self._settings.candidates)
        top = places_in(links.offsets[:-1], sizes)
        held, forward = links.terms[top], np.maximum(links.forward[top], 1e-9)
        every = Slot(
            tuple(vocabulary.words.at(held)), tuple(vocabulary.terms.at(held)), tuple(ids[top].tolist()),
            tuple(table[top].tolist()), tuple(forward.tolist()),
            tuple(map(usual.__contains__, zip(links.owners[top].tolist(), held.tolist(), strict=True))),
        )  # fmt: skip
        spans = pairwise(offsets_of(sizes).tolist())
        general = self._known.general_probabilities(terms) if self._known else np.full(len(tokens), np.nan)
        found = [
            Candidates(every[first:last], ids[start:stop], weights[start:stop], probability)
            for (first, last), (start, stop), probability in zip(
                spans, pairwise(links.offsets.tolist()), general.tolist(), strict=True
            )
        ]
        unknown = self._known.sightings(terms) == 0 if self._known else False
        for at in np.flatnonzero(unknown | (sizes == 0)).tolist():
            same = read_again(tokens[at], self.doc_analyser)[0]
            if not sizes[at] or vocabulary.terms.find(same.term) < 0:
                # The word passes through, though the target has no term for it.
                found[at] = found[at].led_by(_untranslated([same], self._destination.collection))
        return found
