"""Translates a document word by word, for a reader who does not know its language."""

from collections.abc import Iterator

from clir.analysis.analyser import Analyser
from clir.analysis.multiword import longest_terms
from clir.settings import Settings, TranslationSettings
from clir.translation.candidates import Slot
from clir.translation.models import Models
from clir.translation.routing import Translators

# Near synonyms widen a search, but would only blur a gloss.
_SETTINGS = Settings(translation=TranslationSettings(method="best", rerank=False, paraphrase_weight=0))
_SURE = 0.5


def gloss(text: str, analyser: Analyser, to: str, models: Models) -> Iterator[list[tuple[str, str]]]:
    """For each line, its words with their likeliest translations. A word that has none stands for itself."""
    translator = Translators(models, {}, _SETTINGS).get(analyser.lang, to)
    models.direction(analyser.lang, translator.route[1], analyser)  # refuses a table of other terms
    analyser = translator.query_analyser
    known = models.known(analyser)
    for line in text.splitlines():
        tokens = analyser.tokens(line)
        tokens = longest_terms(tokens, analyser, known.vocabulary.terms) if known else tokens
        if tokens:
            found = translator.translate([tokens])[1][0].candidates
            yield [(token.word, _likeliest(each.slot)) for token, each in zip(tokens, found, strict=True)]


def _likeliest(slot: Slot) -> str:
    """A table cannot tell `can` from `cannot` where an ending does, so a doubtful word must not pass for a sure one."""
    return slot.words[0] if slot.p_term_given_query[0] >= _SURE else f"{'/'.join(slot.words[:2])}?"
