"""Pins a query's tokens to the terms that the user's terminology gives them, in each language's documents."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from clir.analysis.analyser import Token
from clir.index.language_index import LanguageIndex
from clir.search.query import Wording
from clir.search.query_analysis import QueryAnalyser
from clir.search.terminology import Ruling, Terminology
from clir.translation.pins import Pinned, Pins, PinsByPlace
from clir.translation.sources.spelling import SpellingSource

# The places of some tokens, and what is said of them together.
_Ruled = tuple[list[int], Ruling]


class PinnedQuery(NamedTuple):
    tokens: list[Token]
    pins: Mapping[str, PinsByPlace]  # by the documents' language


@dataclass(frozen=True)
class Pinner:
    """Every language is searched with the same tokens, so that their scores can be compared."""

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
        """Those to search for as they are. A compound's parts would bring back what the user has ruled out for it."""
        typed, telling, words = self.terminology.analyser.tokens(text), self.analyser.words(text), set[str]()
        for span, _ in (found for lang in self.indexes for found in self.terminology.spans(typed, lang)):
            own = {typed[at].word for at in span}
            words |= own.intersection(token.word for token in telling) or own
        return words

    def pinned(self, texts: Sequence[str], tokens: list[Token]) -> PinnedQuery:
        """`tokens` were made of the `texts`. One is split where a translation has more words, so that each counts."""
        ruled = {lang: self._ruled(texts, tokens, lang) for lang in self.indexes}
        copies = Counter[int]()
        for lang, (places, ruling) in ((lang, each) for lang, own in ruled.items() for each in own):
            words = max((len(self.indexes[lang].terms_for(text)) for text in ruling.pinned), default=0)
            copies[places[-1]] = max(copies[places[-1]], words - len(places))
        origins = [at for at in range(len(tokens)) for _ in range(1 + copies[at])]
        pins: dict[str, dict[int, Pins]] = {lang: {} for lang in ruled}
        for lang, (places, ruling) in ((lang, each) for lang, own in ruled.items() for each in own):
            split = [new for at in places for new in range(bisect_left(origins, at), bisect_right(origins, at))]
            pins[lang].update(zip(split, self._shared_out(ruling, len(split), self.indexes[lang]), strict=True))
        return PinnedQuery([tokens[at]._replace(weight=tokens[at].weight / (1 + copies[at])) for at in origins], pins)

    def _ruled(self, texts: Sequence[str], tokens: list[Token], lang: str) -> list[_Ruled]:
        typed, spans = list[Token](), list[tuple[range, Ruling]]()
        for own in map(self.terminology.analyser.tokens, texts):
            spans += [
                (range(len(typed) + s.start, len(typed) + s.stop), r) for s, r in self.terminology.spans(own, lang)
            ]
            typed += own
        made_of = _made_of(tokens, typed)
        ruled = [([at for word in span for at in made_of[word]], ruling) for span, ruling in spans]
        parts = ((at, token) for at, token in enumerate(tokens) if token.is_part)
        ruled += [([at], ruling) for at, part in parts for _, ruling in self.terminology.spans([part], lang)]
        return [(places, ruling) for places, ruling in ruled if places]

    def _shared_out(self, ruling: Ruling, count: int, index: LanguageIndex) -> list[Pins]:
        """Each of so many tokens stands for one word of each translation, in order."""
        translations = [(words, weight) for text, weight in ruling.pinned.items() if (words := index.terms_for(text))]
        banned = tuple(term for text in ruling.banned for _, term in index.terms_for(text))
        # A word such as Wi-Fi is also indexed whole.
        whole = (token.term for text in ruling.banned for token in index.analyser.joined_tokens(text))
        banned += tuple(map(index.vocabulary.terms.find, whole))
        settings, found = self.analyser.settings.translation, []
        spelling = SpellingSource(index.analyser, index.vocabulary, index.ngrams, settings)
        for at in range(count):
            pinned = tuple(Pinned(*words[at * len(words) // count], weight) for words, weight in translations)
            # In a set of translations, a variant would count in full.
            others = spelling.translations([] if ruling.is_exact or settings.makes_sets else [p.token for p in pinned])
            found.append(Pins(pinned, tuple(zip(others.terms.tolist(), others.channel.tolist(), strict=True)), banned))
        return found


def _made_of(tokens: list[Token], typed: list[Token]) -> list[list[int]]:
    """For each word as it was typed, its token and the multi-word terms that follow that. A stop word has none."""
    kept, made_of = {token.word for token in tokens}, [list[int]() for _ in typed]
    ahead, current = [at for at, word in reversed(list(enumerate(typed))) if word.word in kept], -1
    for at, token in enumerate(tokens):
        if not token.is_part:
            current = ahead.pop() if ahead and typed[ahead[-1]].word == token.word else current
            made_of[current].append(at)
    return made_of
