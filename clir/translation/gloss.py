"""Translates a document word by word, for a reader who does not know its language."""

from collections.abc import Iterator, Sequence

from clir.analysis.analyser import Analyser
from clir.analysis.identification import letters_in_script
from clir.analysis.multiword import longest_terms
from clir.pairs.models import Models
from clir.runtime.arrays import Floats
from clir.settings import Settings, TranslationSettings
from clir.translation.lattice import Lattice
from clir.translation.routes import Routes
from clir.translation.translator import Translators

# Near synonyms widen a search, but would only blur a gloss.
_SETTINGS = Settings(translation=TranslationSettings(rerank=False, paraphrase_weight=0))
_SURE = 0.5


class Glosser:
    def __init__(self, models: Models) -> None:
        self._models = models
        self._translators = Translators(Routes(models, {}, _SETTINGS))

    def gloss(self, text: str, analyser: Analyser, to: str) -> Iterator[list[tuple[str, str]]]:
        """Yields each line's words with their likeliest translations. A word that has none stands for itself."""
        route = self._translators.routes.between(analyser.lang, to)
        self._models.direction(analyser.lang, route.langs[1], analyser)  # refuses a table of other terms
        known = self._models.known(route.analyser)
        translator = self._translators.along([route])
        for line in text.splitlines():
            tokens = route.analyser.tokens(line)
            if known:
                tokens = longest_terms(tokens, route.analyser, known.vocabulary.terms)
            if not (tokens and route.collection):
                continue
            _, candidates = translator.translate(Lattice.of_lanes([tokens], 1))
            rows = candidates.lattice.rows
            words = route.collection.words(rows.terms, candidates.absent)
            spans = map(slice, rows.offsets[:-1], rows.offsets[1:])
            yield [
                (token.word, _likeliest(token.word, analyser.lang, words[span], rows.forward[span]))
                for token, span in zip(tokens, spans, strict=True)
            ]


def _likeliest(word: str, lang: str, translations: Sequence[str], probabilities: Floats) -> str:
    """A table cannot tell `can` from `cannot` where an ending does, so a doubtful word must not pass for a sure one."""
    # Of the Latin words that Arabic or Chinese text quotes, a table knows only noise.
    if word.isascii() and not letters_in_script(word, lang):
        return word
    return translations[0] if probabilities[0] >= _SURE else f"{'/'.join(translations[:2])}?"
