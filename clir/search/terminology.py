"""What glossaries, pins and bans say about the words and phrases of queries, for each language of documents."""

from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product

from clir.analysis.analyser import Analyser, Token
from clir.errors import ClirError
from clir.formats.bitext.sides import Pair
from clir.index.language_index import LanguageIndex, indexed_language
from clir.search.query import Query, weighted

# The terms of some words in a row.
Phrase = tuple[str, ...]


@dataclass(frozen=True)
class Ruling:
    """Holds translations as the user wrote them."""

    pinned: dict[str, float] = field(default_factory=dict)  # with their weights
    banned: list[str] = field(default_factory=list)
    is_exact: bool = True  # or else their inflections and compounds count too


@dataclass(frozen=True)
class Terminology:
    analyser: Analyser  # of the queries
    rulings: Mapping[str, MutableMapping[Phrase, Ruling]]  # by the documents' language
    longest: int  # of the phrases

    @classmethod
    def of(cls, entries: Mapping[str, Sequence[Pair]], analyser: Analyser) -> "Terminology":
        spellings = cache(partial(_spellings, analyser))
        rulings: dict[str, dict[Phrase, Ruling]] = {lang: {} for lang in entries}
        longest = 0
        for lang, pairs in entries.items():
            for text, translation in pairs:
                for phrase in spellings(text):
                    rulings[lang].setdefault(phrase, Ruling(is_exact=False)).pinned[translation] = 1.0
                    longest = max(longest, len(phrase))
        return cls(analyser, rulings, longest)

    def with_pins(self, query: Query, indexes: Mapping[str, LanguageIndex], searched: Sequence[str]) -> "Terminology":
        """Returns the terminology with a query's pins and bans added.

        A pin takes the place of the glossary's entry, and a ban strikes out one of its translations.
        """
        rulings = defaultdict(ChainMap, {lang: ChainMap({}, glossary) for lang, glossary in self.rulings.items()})
        for lang, phrase, text, weight in self._entries(query.pins, indexes, searched):
            earlier = rulings[lang].maps[0].get(phrase, Ruling())
            rulings[lang][phrase] = replace(earlier, pinned=earlier.pinned | {text: weight})
        for lang, phrase, text, _ in self._entries(query.bans, indexes, searched):
            earlier = rulings[lang].get(phrase, Ruling())
            rulings[lang][phrase] = replace(earlier, banned=[*earlier.banned, text])
        lengths = [len(phrase) for chain in rulings.values() for phrase in chain.maps[0]]
        return Terminology(self.analyser, dict(rulings), max([self.longest, *lengths]))

    def spans(self, tokens: Sequence[Token], lang: str) -> Iterator[tuple[range, Ruling]]:
        """Yields the phrases that have a ruling in the language. From the left, it takes the longest each time."""
        rulings = self.rulings.get(lang, {})
        start = 0
        while start < len(tokens):
            for stop in range(min(start + self.longest, len(tokens)), start, -1):
                ruling = rulings.get(_phrase(self.analyser, tokens[start:stop]))
                if ruling:
                    yield range(start, stop), ruling
                    start = stop
                    break
            else:
                start += 1

    def _entries(
        self,
        pins_or_bans: Mapping[str, str | Sequence[str] | Mapping[str, float]],
        indexes: Mapping[str, LanguageIndex],
        searched: Sequence[str],
    ) -> Iterator[tuple[str, Phrase, str, float]]:
        """Yields the language, the phrase, the translation and the weight of each of some pins or bans."""
        other_langs = [lang for lang in searched if lang != self.analyser.lang] or searched
        for words, translations in pins_or_bans.items():
            phrases = _spellings(self.analyser, words)
            if not phrases:
                raise ClirError(f"{words!r} has no words to pin or ban a translation of. Give some.")
            for translation, weight in weighted(translations).items():
                named_lang, _, text = translation.rpartition(":")
                langs = [indexed_language(named_lang, indexes)] if named_lang else other_langs
                for lang, phrase in product(_holding(text, langs, indexes), phrases):
                    yield lang, phrase, text, float(weight)


def _phrase(analyser: Analyser, tokens: Sequence[Token]) -> Phrase:
    """Returns the tokens' terms. An acronym such as IT or WHO is not the stop word that has its term."""
    if len(tokens) == 1 and tokens[0].word.isupper() and analyser.is_stop_word(tokens[0].word):
        return (tokens[0].word,)
    return tuple(token.term for token in tokens)


def _spellings(analyser: Analyser, text: str) -> list[Phrase]:
    """Returns the phrases that a text may be in a query. A word such as Wi-Fi is also wifi."""
    whole = analyser.joined_tokens(text) if len(text.split()) == 1 else []
    return [_phrase(analyser, tokens) for tokens in (analyser.tokens(text), whole[:1]) if tokens]


def _holding(text: str, langs: Sequence[str], indexes: Mapping[str, LanguageIndex]) -> list[str]:
    """Returns the languages whose documents have every word of a translation."""
    terms = {lang: indexes[lang].terms_for(text) for lang in langs}
    absent = {lang: [token.word for token, term in pairs if term < 0] for lang, pairs in terms.items()}
    holding = [lang for lang in langs if terms[lang] and not absent[lang]]
    if not holding:
        lacking = next(filter(None, absent.values()), [])
        missing = repr(text) if lacking in ([], [text]) else f"{lacking[0]!r}, which is part of {text!r}"
        raise ClirError(f"no document in {', '.join(langs)} has the word {missing}. Give one that some have.")
    return holding
