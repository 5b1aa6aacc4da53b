"""Tells a text's language from its character n-grams, by py3langid's naive Bayes model (Lui and Baldwin, 2012)."""

import math
from collections.abc import Collection
from functools import cache
from typing import Any

from clir.analysis.languages import resolve_language

# Varieties that are written, and searched, as another language is.
_WRITTEN_AS = {"ary": "ar", "arz": "ar", "hbo": "he", "wuu": "zh", "yue": "zh"}
_NO_LANGUAGE = "zxx"
# Of a long text, so many characters are read at each of these places.
_SAMPLE, _PLACES = 300, (0.1, 0.4, 0.7)


def language_scores(text: str, among: Collection[str] = ()) -> dict[str, float]:
    """Rough log odds against the likeliest, which comes first. Empty if the text has no letters."""
    if len(text) > _SAMPLE * len(_PLACES):
        text = " ".join(text[(start := int(place * len(text))) : start + _SAMPLE] for place in _PLACES)
    if not any(map(str.isalpha, text)):
        return {}
    # Naive Bayes counts each letter several times, and so grows far too sure of itself.
    scale, codes, scores = 2 / math.sqrt(len(text.encode(errors="replace"))), _codes(), dict[str, float]()
    for label, score in _model().rank(text):
        if (lang := codes.get(label)) and (not among or lang in among):
            scores.setdefault(lang, score)
    best = max(scores.values(), default=0)
    return {lang: (score - best) * scale for lang, score in scores.items()}


@cache
def detectable_languages() -> frozenset[str]:
    return frozenset(_codes().values())


@cache
def _codes() -> dict[str, str]:
    return {
        label: resolve_language(_WRITTEN_AS.get(label, label)) for label in _model().labels if label != _NO_LANGUAGE
    }


@cache
def _model() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE)
