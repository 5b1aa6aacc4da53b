"""Makes a foreign passage readable: by a neural translator, or else the decoder, or else a gloss."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from clir.analysis.analyser import Analyser
from clir.analysis.detection import likeliest_first, log_odds
from clir.analysis.identification import letters_in_script
from clir.analysis.verbatim import is_code, verbatim_spans
from clir.index.language_index import LanguageIndex
from clir.legacy.archive_words import with_words_hidden
from clir.pairs.decoding.decoder import Decoded
from clir.pairs.models import Models
from clir.runtime.model_names import located
from clir.settings import DECODER, Settings
from clir.translation.gloss import Glosser
from clir.translation.machine import Translate, load_seq2seq

# In log odds. A passage must be this much likelier in another language than in its document's.
_FOREIGN = 5.0


@dataclass(frozen=True)
class Rendering:
    """What a reader is shown beside a passage. Code, and text in the reader's own language, get neither part.

    Attributes:
        translation: Whole sentences, from `translation.model` or the pair's decoder.
        gloss: Where there is no such model, each telling word with its meaning. `?` marks a doubtful one.
    """

    translation: str | None = None
    gloss: tuple[tuple[str, str], ...] | None = None


class Renderer:
    def __init__(
        self,
        models: Models,
        indexes: Mapping[str, LanguageIndex],
        analyser: Callable[[str], Analyser],
        settings: Settings,
    ) -> None:
        self._models = models
        self._analyser = analyser
        self._settings = settings
        self.glosser = Glosser(models, indexes)
        self._translator = cache(self._find_translator)

    def render(self, texts: Sequence[str], lang: str, to: str, senses: Mapping[str, str]) -> list[Rendering]:
        """Returns what to show a reader of `to` beside each text.

        The texts are from a document in `lang`, which may also quote English or the reader's language.
        """
        if not self._translator(lang, to):
            self._models.route(lang, to)  # refuses languages that no table joins
        renderings = []
        for text, odds in zip(texts, log_odds(texts), strict=True):
            text_lang = _language_of(text, lang, likeliest_first(odds, {lang, to, "en"}))
            lines = text.split("\n")
            if text_lang == to or 2 * sum(map(is_code, lines)) >= len(lines):
                renderings.append(Rendering())
            else:
                renderings.append(self._rendered(" ".join(text.split()), text_lang, to, senses))
        return renderings

    def decode(self, text: str, lang: str, to: str, count: int) -> list[Decoded]:
        best = self._models.decoder(lang, to).translate(text, self._settings.decoder, count)
        target = self._models.direction(lang, to).doc
        if target.is_offered is None:
            return best
        hide = partial(with_words_hidden, offers=target.offers, original=text)
        hidden = []
        for decoded in best:
            phrases = tuple((phrase, hide(translation)) for phrase, translation in decoded.phrases)
            hidden.append(replace(decoded, text=hide(decoded.text), phrases=phrases))
        return hidden

    def _rendered(self, text: str, lang: str, to: str, senses: Mapping[str, str]) -> Rendering:
        translate = self._translator(lang, to)
        if translate:
            return Rendering(translation=_with_code_intact(text, translate))
        if not self._models.connects(lang, to):
            return Rendering()
        pairs = self.glosser.telling_words(text, self._analyser(lang), self._analyser(to), senses)
        if all(word == meaning for word, meaning in pairs):
            return Rendering()
        return Rendering(gloss=tuple(pairs))

    def _find_translator(self, lang: str, to: str) -> Translate | None:
        """Returns a network or the decoder for a direction, or None.

        A network is configured for the queries, so it serves only if it says that it has this direction.
        """
        for name in self._settings.translation.translators.values():
            if name != DECODER:
                translate = load_seq2seq(located(name), self._settings.resources).translator(lang, to, is_named=False)
                if translate:
                    return translate
        if self._models.has_decoder(lang, to):
            return lambda texts: [self.decode(text, lang, to, 1)[0].text for text in texts]
        return None


def _language_of(text: str, document_lang: str, scores: Mapping[str, float]) -> str:
    others = [lang for lang in scores if lang != document_lang]
    if not others or document_lang not in scores:
        return document_lang
    if not letters_in_script(text, document_lang):
        return others[0]
    is_foreign = scores[others[0]] - scores[document_lang] >= _FOREIGN
    return others[0] if is_foreign and letters_in_script(text, others[0]) >= len(text) / 2 else document_lang


def _with_code_intact(text: str, translate: Translate) -> str:
    """Translates a text. If that changes some code or a number, it translates only the text around those."""
    spans = verbatim_spans(text)
    (whole,) = translate([text])
    if all(text[start:end] in whole for start, end in spans):
        return whole
    pieces = []
    done = 0
    for start, end in [*spans, (len(text), len(text))]:
        stretch = text[done:start].strip()
        pieces += translate([stretch]) if any(map(str.isalpha, stretch)) else [stretch]
        pieces.append(text[start:end])
        done = end
    return " ".join(filter(None, pieces))
