"""Translates a document word by word, for a reader who does not know its language."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import regex

from clir.analysis.analyser import Analyser, Token
from clir.analysis.identification import letters_in_script
from clir.analysis.multiword import longest_terms
from clir.analysis.strings import Strings
from clir.analysis.verbatim import verbatim_spans
from clir.index.language_index import LanguageIndex
from clir.pairs.models import Models
from clir.settings import Settings, TranslationSettings
from clir.translation.lattice import Lattice
from clir.translation.provenance import Source
from clir.translation.routes import Routes
from clir.translation.translator import Translators

# A word of the text with what it means.
Pair = tuple[str, str]

# Near synonyms widen a search, but would only blur a gloss.
_SETTINGS = Settings(translation=TranslationSettings(rerank=False, paraphrase_weight=0))
_SURE = 0.5
# A telling word's translation is marked as doubtful below the first of these, and is not given below the second.
_LIKELY = 0.25
_POSSIBLE = 0.08
_RARELY_SEEN = 3
_SENTENCE_END = regex.compile(r"[.!?:](?=\s|$)|[。！？؟]")
_IN_LATIN_SIGNS = str.maketrans("。！？؟", ".!??")
# These stop words turn a sentence round, so they tell as much as any word. The plainest is first.
_NEGATIONS = {
    "ar": "لا لم لن ليس بدون",
    "de": "nicht kein keine keinen nie ohne",
    "en": "not no never without cannot",
    "es": "no nunca sin",
    "fr": "pas ne jamais sans aucun",
    "it": "non mai senza",
    "ja": "ない ません",
    "nl": "niet geen nooit zonder",
    "pt": "não nunca sem",
    "ru": "не нет никогда без",
    "zh": "不 没有",
}


class _Meaning(NamedTuple):
    word: str
    forward: float  # p(this | the text's word)
    backward: float
    source: int


class Glosser:
    def __init__(self, models: Models, indexes: Mapping[str, LanguageIndex]) -> None:
        self._models = models
        self._indexes = indexes
        self._translators = Translators(Routes(models, {}, _SETTINGS))

    def gloss(self, text: str, analyser: Analyser, to: str) -> Iterator[list[Pair]]:
        """Yields each line's words with their likeliest translations. A word that has none stands for itself."""
        for words in self._translated(text.splitlines(), analyser, to):
            if words:
                yield [(token.word, _likeliest(token.word, analyser.lang, meanings)) for token, meanings in words]

    def telling_words(self, text: str, analyser: Analyser, reader: Analyser, senses: Mapping[str, str]) -> list[Pair]:
        """Returns the words that carry a text's meaning, each with one translation into the reader's language.

        Code, numbers, unknown words and the ends of sentences stand for themselves. `senses` has the meanings that
        some terms are known to have here.
        """
        stretches, kept = _around_verbatim(text)
        pairs: list[Pair] = []
        for words, verbatim in zip(self._translated(stretches, analyser, reader.lang), kept, strict=True):
            for token, meanings in words:
                if token.term in senses:
                    meaning = senses[token.term]
                elif self._is_name(token, analyser, reader):
                    meaning = token.word
                else:
                    meaning = _telling(token.word, meanings, analyser, reader)
                if meaning and not (pairs and pairs[-1][1] == meaning):
                    pairs.append((token.word, meaning))
            if verbatim:
                pairs.append((verbatim, verbatim.translate(_IN_LATIN_SIGNS)))
        return pairs

    def _is_name(self, token: Token, analyser: Analyser, reader: Analyser) -> bool:
        """Tells whether a word is a name or a command, which needs no translation.

        A name or a command is hardly known from training, and the documents in the reader's language have it too.
        """
        if _is_quoted(token.word, analyser.lang):
            return True
        index = self._indexes.get(reader.lang)
        known = self._models.known(analyser)
        if not (index and known and token.word.isascii()):
            return False
        is_rare = known.training_counts(Strings.of([token.term]))[0] <= _RARELY_SEEN
        return bool(is_rare) and index.vocabulary.terms.find(reader.term(token.word)) >= 0

    def _translated(
        self, texts: Sequence[str], analyser: Analyser, to: str
    ) -> list[list[tuple[Token, list[_Meaning]]]]:
        """Returns the words of each text, each with its translations, the likeliest first."""
        route = self._translators.routes.between(analyser.lang, to)
        self._models.direction(analyser.lang, route.langs[1], analyser)  # refuses a table of other terms
        known = self._models.known(route.analyser)
        by_text = [route.analyser.tokens(text) for text in texts]
        if known:
            by_text = [longest_terms(tokens, route.analyser, known.vocabulary.terms) for tokens in by_text]
        if not (any(by_text) and route.collection):
            return [[] for _ in texts]

        _, candidates = self._translators.along([route]).translate(Lattice.of_lanes(by_text, 1))
        rows = candidates.lattice.rows
        words = route.collection.words(rows.terms, candidates.absent)
        meanings = list(map(_Meaning, words, rows.forward.tolist(), rows.channel.tolist(), rows.sources.tolist()))
        spans = map(slice, rows.offsets[:-1], rows.offsets[1:])
        return [[(token, meanings[next(spans)]) for token in tokens] for tokens in by_text]


def _around_verbatim(text: str) -> tuple[list[str], list[str]]:
    """Returns the stretches of a text that are to be translated, and what follows each of them and is not."""
    spans = verbatim_spans(text)
    for sign in _SENTENCE_END.finditer(text):
        if not any(start <= sign.start() < end for start, end in spans):
            spans.append(sign.span())
    stretches = []
    kept = []
    done = 0
    for start, end in [*sorted(spans), (len(text), len(text))]:
        stretches.append(text[done:start])
        kept.append(text[start:end])
        done = end
    return stretches, kept


def _is_quoted(word: str, lang: str) -> bool:
    """Tells whether a word is in ASCII though its language has another script.

    Of the Latin words that Arabic or Chinese text quotes, a table knows only noise.
    """
    return word.isascii() and not letters_in_script(word, lang)


def _likeliest(word: str, lang: str, meanings: Sequence[_Meaning]) -> str:
    """Returns a word's meaning if it is sure, or else the best two with a question mark.

    A table cannot tell `can` from `cannot` where an ending does, so a doubtful word must not pass for a sure one.
    """
    if _is_quoted(word, lang):
        return word
    if meanings[0].forward >= _SURE:
        return meanings[0].word
    return "/".join(meaning.word for meaning in meanings[:2]) + "?"


def _telling(word: str, meanings: Sequence[_Meaning], analyser: Analyser, reader: Analyser) -> str:
    """Returns what to show for a word, which is nothing if it tells nothing."""
    negations = _NEGATIONS.get(reader.lang, "").split()
    from_tables = [meaning for meaning in meanings if meaning.source <= Source.PIVOT and meaning.word[0].isalpha()]
    if word.lower() in _NEGATIONS.get(analyser.lang, "").split():
        matching = (meaning.word.lower() for meaning in from_tables if meaning.word.lower() in negations)
        return next(matching, negations[0] if negations else "¬")
    for first in from_tables[:1]:
        if first.forward >= _SURE and first.word.lower() in negations:
            return first.word.lower()
        if first.forward >= _LIKELY and reader.is_stop_word(first.word):
            return ""
    if analyser.is_stop_word(word):
        return ""
    telling = [meaning for meaning in from_tables if not reader.is_stop_word(meaning.word)]
    # A rare word's row is full of the common words that stood beside it, which do not translate back into it.
    best = max(telling, key=lambda meaning: meaning.forward * meaning.backward**0.5, default=None)
    if not best or best.forward < _POSSIBLE:
        return word
    return best.word if best.forward >= _LIKELY else f"{best.word}?"
