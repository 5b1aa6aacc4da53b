"""Links words through one table, and by their spelling where the table knows little about them."""

from functools import lru_cache

import numpy as np

from clir.kernels import Floats
from clir.settings import TranslationSettings
from clir.text.analyser import Token
from clir.translation.links import NO_LINKS, Links
from clir.translation.pair import Direction
from clir.translation.target import REMEMBERED_WORDS, Target, read_again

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
        self.links = lru_cache(REMEMBERED_WORDS)(self._links)
        self.plain_links = lru_cache(REMEMBERED_WORDS)(self._plain_links)

    def by_spelling(self, token: Token, target: Target) -> Links:
        """The same word, its variants and its transliterations, in any vocabulary."""
        sightings = self.sightings(token)
        parts = [target.links(same) for same in read_again(token, target.analyser)]
        if sightings < _COMMON:
            parts.append(self._transliterations(token, target))
        links = Links.strongest(parts)
        # A spelling that training saw often in both languages is more likely a false friend than a name.
        known = self._doc.vocabulary.terms.find_from(target.vocabulary.terms, links.terms)
        in_both: Floats = np.minimum(self._doc.term_totals[known], sightings) * (known >= 0).astype(float)
        # As a translation it ranks below any that the table is fairly sure of, unless the table has none.
        return links.scaled(_HALVES_SPELLING / (_HALVES_SPELLING + in_both), 1 / (1 + 10 * sightings))

    def _plain_links(self, token: Token) -> Links:
        return self._row(token).renumbered(self._doc.vocabulary, self.target.vocabulary)

    def _links(self, token: Token) -> Links:
        parts = [self.plain_links(token), self.by_spelling(token, self.target)]
        likely = self._row(token).likeliest(_FEW)
        for word in likely.take(likely.forward >= _WORTH_VARYING).as_words(self._doc.vocabulary):
            parts.append(self.target.variants(word.token.term).scaled(word.channel * word.forward**0.25, word.forward))
        doubt = _HALVES_PARTS / (_HALVES_PARTS + self.sightings(token))
        if doubt > 0.1:
            # A rare compound or inflection borrows the translations of the known words inside it.
            inside = self._known.variants(token.term, inside=True).likeliest(_FEW).scaled(doubt, doubt)
            for word in inside.as_words(self._query.vocabulary):
                parts.append(self.plain_links(word.token).scaled(word.channel, word.forward))
        return Links.strongest(parts)

    def _transliterations(self, token: Token, target: Target) -> Links:
        if not self._transliterator or not token.term[0].isalpha():
            return NO_LINKS
        terms, log_odds = self._transliterator.search(token.term, target.vocabulary.terms)
        odds = np.exp(_TEMPER * (log_odds - _EVEN_ODDS - np.log(len(target.vocabulary) + 1)))
        # Dividing by the best odds silences chance likenesses once the true spelling is found.
        beliefs = _SUREST_TRANSLITERATION * odds / (1 + odds.max(initial=0))
        return Links(terms, beliefs, beliefs).take(beliefs > _FAINTEST_TRANSLITERATION).likeliest(_FEW)

    def _row(self, token: Token) -> Links:
        return Links.from_table(self._query.table, self._query.vocabulary.terms.find(token.term))
