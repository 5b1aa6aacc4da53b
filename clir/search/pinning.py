"""Pins a query's tokens to the terms that the user's terminology gives them, in each language's documents."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clir.analysis.analyser import Token
from clir.index.language_index import LanguageIndex
from clir.search.query import Wording
from clir.search.query_analysis import QueryAnalyser
from clir.search.terminology import Ruling, Terminology
from clir.translation.overrides import Overrides, Pinned
from clir.translation.provenance import Source
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.words import Words
from clir.translation.target import Target

# The places of some tokens, and what is said of them together.
_Ruled = tuple[list[int], Ruling]


class PinnedQuery(NamedTuple):
    tokens: list[Token]
    overrides: Mapping[str, Mapping[int, Overrides]]  # by the documents' language, and by a token's place


@dataclass(frozen=True)
class Pinner:
    """Applies a terminology to a query's tokens.

    Every language is searched with the same tokens, so that their scores can be compared.
    """

    analyser: QueryAnalyser
    terminology: Terminology
    indexes: Mapping[str, LanguageIndex]  # those that are searched

    def query(self, wording: Wording) -> PinnedQuery:
        if not self.terminology.longest:
            return PinnedQuery(self.analyser.tokens(wording), {})
        texts = [wording] if isinstance(wording, str) else [text for text in wording if wording[text]]
        tokens = self.analyser.tokens(wording, {word for text in texts for word in self.ruled_words(text)})
        return self.pinned(texts, tokens)

    def ruled_words(self, text: str) -> set[str]:
        """Returns the words to keep whole. A compound's parts would bring back what the user has ruled out for it."""
        typed = self.terminology.analyser.tokens(text)
        telling = {token.word for token in self.analyser.words(text)}
        ruled: set[str] = set()
        for lang in self.indexes:
            for span, _ in self.terminology.spans(typed, lang):
                words = {typed[place].word for place in span}
                ruled |= words & telling or words
        return ruled

    def pinned(self, texts: Sequence[str], tokens: list[Token]) -> PinnedQuery:
        """Returns the `tokens` that were made of the `texts`, with what the terminology says of each.

        A token is split where a translation has more words, so that each of those counts.
        """
        rulings = [(lang, *ruled) for lang in self.indexes for ruled in self._ruled(texts, tokens, lang)]
        copies = Counter[int]()
        for lang, places, ruling in rulings:
            longest = max((len(self.indexes[lang].terms_for(text)) for text in ruling.pinned), default=0)
            copies[places[-1]] = max(copies[places[-1]], longest - len(places))
        origins = [place for place in range(len(tokens)) for _ in range(1 + copies[place])]
        overrides: dict[str, dict[int, Overrides]] = {lang: {} for lang in self.indexes}
        for lang, places, ruling in rulings:
            split = [new for old in places for new in range(bisect_left(origins, old), bisect_right(origins, old))]
            overrides[lang].update(zip(split, self._shared_out(ruling, len(split), self.indexes[lang]), strict=True))
        split_tokens = [tokens[old]._replace(weight=tokens[old].weight / (1 + copies[old])) for old in origins]
        return PinnedQuery(split_tokens, overrides)

    def _ruled(self, texts: Sequence[str], tokens: list[Token], lang: str) -> list[_Ruled]:
        typed: list[Token] = []
        spans = []
        for text_tokens in map(self.terminology.analyser.tokens, texts):
            for span, ruling in self.terminology.spans(text_tokens, lang):
                spans.append((range(len(typed) + span.start, len(typed) + span.stop), ruling))
            typed += text_tokens
        made_of = _made_of(tokens, typed)
        ruled = [([place for word in span for place in made_of[word]], ruling) for span, ruling in spans]
        for place, token in enumerate(tokens):
            if token.is_part:
                ruled += [([place], ruling) for _, ruling in self.terminology.spans([token], lang)]
        return [(places, ruling) for places, ruling in ruled if places]

    def _shared_out(self, ruling: Ruling, count: int, index: LanguageIndex) -> list[Overrides]:
        """Shares a ruling out among `count` tokens. Each stands for one word of each translation, in order."""
        translations = [(index.terms_for(text), weight) for text, weight in ruling.pinned.items()]
        banned = [term for text in ruling.banned for _, term in index.terms_for(text)]
        # A word such as Wi-Fi is also indexed whole.
        for text in ruling.banned:
            banned += [index.vocabulary.terms.find(token.term) for token in index.analyser.joined_tokens(text)]
        source = Source.PIN if ruling.is_exact else Source.GLOSSARY
        shares = []
        for place in range(count):
            pinned = [Pinned(*words[place * len(words) // count], weight) for words, weight in translations if words]
            variants = [] if ruling.is_exact else self._variants([pin.token for pin in pinned], index)
            shares.append(Overrides(pinned, variants, banned, source))
        return shares

    def _variants(self, tokens: Sequence[Token], index: LanguageIndex) -> list[tuple[int, float]]:
        settings = self.analyser.settings.translation
        if settings.makes_sets:
            # In a set of translations, a variant would count in full.
            return []
        spelling = SpellingSource([Target(index)], settings.variant_weight)
        rows = spelling.translate(Words(tokens, np.zeros(len(tokens), np.int64)))
        return list(zip(rows.terms.tolist(), rows.channel.tolist(), strict=True))


def _made_of(tokens: list[Token], typed: list[Token]) -> list[list[int]]:
    """Returns the places of each typed word's token and of the multi-word terms after it. A stop word has none."""
    kept = {token.word for token in tokens}
    made_of: list[list[int]] = [[] for _ in typed]
    ahead = [place for place, word in reversed(list(enumerate(typed))) if word.word in kept]
    current = -1
    for place, token in enumerate(tokens):
        if token.is_part:
            continue
        if ahead and typed[ahead[-1]].word == token.word:
            current = ahead.pop()
        made_of[current].append(place)
    return made_of
