"""Weighs the language that a record states against its text.

A field called `language` may hold a country (`kr`), a placeholder (`unk`) or a programming language (`Lua`). Each of
those is also the code of some language.
"""

from collections import Counter
from collections.abc import Collection, Mapping

from clir.analysis.analyser import analyser_for
from clir.analysis.detection import detectable_languages
from clir.analysis.identification import letters_in_script
from clir.analysis.languages import language_or_none
from clir.analysis.languages.rules import RULES
from clir.documents.document import InputDocument

_FIELDS = "lang", "language", "Lang", "Language"
# In log odds against the likeliest language. Close relatives, and texts of a few words, lie between the two.
_AGREES = -3.0
_CONTRADICTS = -20.0
_OUTCLASSED = -5.0
_SHARE_OF_STOP_WORDS = 0.15
_SAMPLE_CHARACTERS = 1000


def stated_language(document: InputDocument, among: Collection[str]) -> str | None:
    for name in _FIELDS:
        value = document.fields.get(name)
        lang = language_or_none(value) if isinstance(value, str) else None
        if lang and (not among or lang in among):
            return lang
    return None


class StatedLanguages:
    """Keeps count of how often the texts bear each stated language out, for those that are too short to tell."""

    def __init__(self) -> None:
        self._confirmed = Counter[str]()
        self.overruled = Counter[str]()

    def judge(self, lang: str, text: str, scores: Mapping[str, float]) -> bool | None:
        """Tells whether the text is in `lang`, or returns None if it is unclear. `scores` are those of detection."""
        verdict = _verdict(lang, text[:_SAMPLE_CHARACTERS], scores)
        if verdict:
            self._confirmed[lang] += 1
        elif verdict is not None:
            self.overruled[lang] += 1
        return verdict

    def is_believed(self, lang: str) -> bool:
        return self.overruled[lang] <= self._confirmed[lang]


def _verdict(lang: str, text: str, scores: Mapping[str, float]) -> bool | None:
    if not scores:
        return None
    if lang in scores and scores[lang] > _AGREES:
        return True
    if lang in scores and scores[lang] < _CONTRADICTS:
        return False
    # A title in Japanese may be one English word, so only a rare language is doubted for its script alone.
    if lang not in RULES and not letters_in_script(text, lang):
        return False
    if lang in detectable_languages():
        return None
    return lang in RULES or not _is_plainly_the_likeliest(text, scores)


def _is_plainly_the_likeliest(text: str, scores: Mapping[str, float]) -> bool:
    """Tells whether the likeliest language has no near rival, and the text has its stop words.

    The words are needed since detection has some answer even for a language that it does not know.
    """
    likeliest, *rivals = scores
    words = text.split()
    stop_words = sum(map(analyser_for(likeliest).is_stop_word, words))
    return all(scores[rival] < _OUTCLASSED for rival in rivals) and stop_words >= _SHARE_OF_STOP_WORDS * len(words)
