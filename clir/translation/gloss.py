"""Translates a document word by word, for a reader who does not know its language."""

from collections.abc import Iterator

from clir.analysis.analyser import Analyser
from clir.analysis.identification import letters_in_script
from clir.analysis.multiword import longest_terms
from clir.pairs.models import Models
from clir.settings import Settings, TranslationSettings
from clir.translation.candidates import Slot
from clir.translation.routing import Translators

# Near synonyms widen a search, but would only blur a gloss.
_SETTINGS = Settings(translation=TranslationSettings(method="best", rerank=False, paraphrase_weight=0))
_SURE = 0.5


class Glosser:
    def __init__(self, models: Models) -> None:
        self._models, self._translators = models, Translators(models, {}, _SETTINGS)

    def gloss(self, text: str, analyser: Analyser, to: str) -> Iterator[list[tuple[str, str]]]:
        """For each line, its words with their likeliest translations. A word that has none stands for itself."""
        translator = self._translators.get(analyser.lang, to)
        self._models.direction(analyser.lang, translator.route[1], analyser)  # refuses a table of other terms
        analyser = translator.query_analyser
        known = self._models.known(analyser)
        for line in text.splitlines():
            tokens = analyser.tokens(line)
            tokens = longest_terms(tokens, analyser, known.vocabulary.terms) if known else tokens
            if tokens:
                found = translator.afresh([tokens])[0].candidates
                pairs = zip((token.word for token in tokens), found, strict=True)
                yield [(word, _likeliest(word, analyser.lang, each.slot)) for word, each in pairs]


def _likeliest(word: str, lang: str, slot: Slot) -> str:
    """A table cannot tell `can` from `cannot` where an ending does, so a doubtful word must not pass for a sure one."""
    # Of the Latin words that Arabic or Chinese text quotes, a table knows only noise.
    if word.isascii() and not letters_in_script(word, lang):
        return word
    return slot.words[0] if slot.p_term_given_query[0] >= _SURE else f"{'/'.join(slot.words[:2])}?"
