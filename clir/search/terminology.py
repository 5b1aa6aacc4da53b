"""What glossaries, pins and bans say about the words and phrases of queries, for each language of documents."""

from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

from clir.analysis.analyser import Analyser, Token
from clir.errors import ClirError
from clir.formats.bitext.sides import Pair
from clir.index.language_index import LanguageIndex, indexed_language
from clir.search.query import Query, weighted

# The terms of some words in a row.
Phrase = tuple[str, ...]


@dataclass(frozen=True)
class Ruling:
    """Translations as the user wrote them."""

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
        rulings, spellings = {lang: dict[Phrase, Ruling]() for lang in entries}, cache(partial(_spellings, analyser))
        for lang, pairs in entries.items():
            for text, translation in pairs:
                for phrase in spellings(text):
                    rulings[lang].setdefault(phrase, Ruling(is_exact=False)).pinned[translation] = 1.0
        return cls(analyser, rulings, max((len(phrase) for own in rulings.values() for phrase in own), default=0))

    def with_pins(self, query: Query, indexes: Mapping[str, LanguageIndex], searched: Sequence[str]) -> "Terminology":
        """A pin takes the place of the glossary's entry, and a ban strikes out one of its translations."""
        others, longest = [lang for lang in searched if lang != self.analyser.lang] or searched, self.longest
        rulings = defaultdict(ChainMap, {lang: ChainMap({}, own) for lang, own in self.rulings.items()})
        for is_pin, said in (True, query.pins), (False, query.bans):
            for words, translations in said.items():
                if not (phrases := _spellings(self.analyser, words)):
                    raise ClirError(f"{words!r} has no words to pin or ban a translation of. Give some.")
                for translation, weight in weighted(translations).items():
                    named, _, text = translation.rpartition(":")
                    for lang in _holding(text, [indexed_language(named, indexes)] if named else others, indexes):
                        for phrase in phrases:
                            old = (rulings[lang].maps[0] if is_pin else rulings[lang]).get(phrase, Ruling())
                            change = (
                                {"pinned": old.pinned | {text: float(weight)}}
                                if is_pin
                                else {"banned": [*old.banned, text]}
                            )
                            rulings[lang][phrase], longest = replace(old, **change), max(longest, len(phrase))
        return Terminology(self.analyser, dict(rulings), longest)

    def spans(self, tokens: Sequence[Token], lang: str) -> Iterator[tuple[range, Ruling]]:
        """From the left, each time the longest that the language has."""
        rulings, start = self.rulings.get(lang, {}), 0
        while start < len(tokens):
            stops = range(min(start + self.longest, len(tokens)), start, -1)
            stop = next((stop for stop in stops if _phrase(self.analyser, tokens[start:stop]) in rulings), 0)
            if stop:
                yield range(start, stop), rulings[_phrase(self.analyser, tokens[start:stop])]
            start = stop or start + 1


def _phrase(analyser: Analyser, tokens: Sequence[Token]) -> Phrase:
    """An acronym such as IT or WHO is not the stop word that has its term."""
    if len(tokens) == 1 and (word := tokens[0].word).isupper() and analyser.is_stop_word(word):
        return (word,)
    return tuple(token.term for token in tokens)


def _spellings(analyser: Analyser, text: str) -> list[Phrase]:
    """A word such as Wi-Fi is also wifi."""
    whole = analyser.joined_tokens(text) if len(text.split()) == 1 else []
    return [_phrase(analyser, tokens) for tokens in (analyser.tokens(text), whole[:1]) if tokens]


def _holding(text: str, langs: Sequence[str], indexes: Mapping[str, LanguageIndex]) -> list[str]:
    """The languages whose documents have every word of a translation."""
    terms = {lang: indexes[lang].terms_for(text) for lang in langs}
    absent = {lang: [token.word for token, term in own if term < 0] for lang, own in terms.items()}
    if not (found := [lang for lang in langs if terms[lang] and not absent[lang]]):
        lacking = next(filter(None, absent.values()), [])
        missing = repr(text) if lacking in ([], [text]) else f"{lacking[0]!r}, which is part of {text!r}"
        raise ClirError(f"no document in {', '.join(langs)} has the word {missing}. Give one that some have.")
    return found
