"""Links words through one table, and by their spelling where the table knows little about them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from clir.kernels import Floats, offsets_of, owners_of
from clir.remembering import Remembering
from clir.settings import TranslationSettings
from clir.text.analyser import Token
from clir.text.strings import Renumbering, Strings
from clir.translation.links import FAINTEST, Links, Row
from clir.translation.pair import Direction
from clir.translation.target import Target, read_again, terms_of

# Counts of sightings in training. Each halves the belief that a word is known by something other than the table.
_HALVES_SPELLING = 20
_HALVES_PARTS = 3
# A word seen this often has no need of transliteration.
_COMMON = 200
_FEW = 5
_WORTH_VARYING = 0.02
# A transliteration is as likely right as wrong when its log odds are this far above log(vocabulary size).
_EVEN_ODDS = 6.0
# The model takes letters to be independent, which overstates its odds.
_TEMPER = 0.7
_SUREST_TRANSLITERATION = 0.8
_FAINTEST_TRANSLITERATION = 0.003


class Direct:
    def __init__(self, direction: Direction, target: Target, settings: TranslationSettings) -> None:
        self.target = target
        self.sightings = direction.query.sightings
        self._query, self._doc = direction.query, direction.doc
        self._known = direction.query.as_target(settings)
        self._transliterator = direction.query.transliterator if settings.transliterate else None
        self._into_target = Renumbering(self._doc.vocabulary.terms, target.vocabulary.terms)
        self._into_table = cache(lambda terms: Renumbering(terms, direction.query.vocabulary.terms))
        self._rows = Remembering[Token, Row](lambda tokens: self._links(tokens).rows())

    def links(self, tokens: Sequence[Token]) -> Links:
        return Links.of_rows(self._rows(tokens))

    def plain_links(self, guesses: Links, terms: Strings) -> Links:
        known = replace(guesses, terms=self._into_table(terms)(guesses.terms))
        # Most ways on are faint, and looking each up in the target is the costly part.
        return self._in_target(known.through(self._query.table, FAINTEST))

    def by_spelling(self, tokens: Sequence[Token], target: Target) -> Links:
        """The same word, its variants and its transliterations, in any vocabulary."""
        terms, again = terms_of(tokens), [read_again(token, target.analyser) for token in tokens]
        sightings = self.sightings(terms)
        same = target.links([token for each in again for token in each]).regrouped(offsets_of(list(map(len, again))))
        rare = (sightings < _COMMON) & np.array([token.term[0].isalpha() for token in tokens], bool)
        links = Links.strongest([same, self._transliterations(terms.take(rare.nonzero()[0]), target).among(rare)])
        # A spelling that training saw often in both languages is more likely a false friend than a name.
        known, sightings = (
            self._doc.vocabulary.terms.find_from(target.vocabulary.terms, links.terms),
            sightings[links.owners],
        )
        in_both: Floats = np.minimum(self._doc.term_totals[known], sightings) * (known >= 0).astype(float)
        # As a translation it ranks below any that the table is fairly sure of, unless the table has none.
        return links.scaled(_HALVES_SPELLING / (_HALVES_SPELLING + in_both), 1 / (1 + 10.0 * sightings))

    def _links(self, tokens: Sequence[Token]) -> Links:
        terms, table = terms_of(tokens), self._query.table
        rows = Links.from_table(table, self._query.vocabulary.terms.find_all(terms))
        likely = rows.take(rows.forward >= _WORTH_VARYING).likeliest(_FEW)
        variants = self.target.variants(self._doc.vocabulary.terms.take(likely.terms))
        # A rare compound or inflection borrows the translations of the known words inside it.
        doubt = _HALVES_PARTS / (_HALVES_PARTS + self.sightings(terms))
        inside = self._known.variants(terms.take((doubt > 0.1).nonzero()[0]), inside=True).among(doubt > 0.1)
        inside = inside.likeliest(_FEW)
        doubt = doubt[inside.owners]
        return Links.strongest(
            [
                self._in_target(rows),
                self.by_spelling(tokens, self.target),
                likely.scaled(likely.forward**0.25, 1).then(variants),
                self._in_target(inside.scaled(doubt, doubt).through(table)),
            ]
        )

    def _transliterations(self, words: Strings, target: Target) -> Links:
        if not (self._transliterator and len(words)):
            return Links.one_each(np.full(len(words), -1, np.int32))
        offsets, terms, log_odds = self._transliterator.search(words, target.vocabulary.terms)
        odds = np.exp(_TEMPER * (log_odds - _EVEN_ODDS - np.log(len(target.vocabulary) + 1)))
        best, owners = np.zeros(len(words)), owners_of(offsets)
        np.maximum.at(best, owners, odds)
        # Dividing by the best odds silences chance likenesses once the true spelling is found.
        beliefs = _SUREST_TRANSLITERATION * odds / (1 + best[owners])
        return Links(offsets, terms, beliefs, beliefs).take(beliefs > _FAINTEST_TRANSLITERATION).likeliest(_FEW)

    def _in_target(self, links: Links) -> Links:
        return links.renumbered(self._into_target(links.terms))
