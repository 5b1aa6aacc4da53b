"""Notices, from script and stop words, when the two sides of training data have been given the wrong way round."""

from collections.abc import Sequence
from functools import cache

import regex

from clir.text.analyser import analyser_for

_SCRIPTS = {"Hans": "Han", "Hant": "Han", "Jpan": "Han", "Kore": "Hangul"}
_LEAST_EVIDENCE = 5


def look_swapped(pairs: Sequence[tuple[str, str]], langs: tuple[str, str]) -> bool:
    sides = [" ".join(side) for side in zip(*pairs, strict=True)]
    as_given = sum(map(_evidence, sides, langs))
    return sum(map(_evidence, sides, langs[::-1])) - as_given >= _LEAST_EVIDENCE + 0.05 * as_given


def _evidence(text: str, lang: str) -> int:
    """How many words are in the language's script, counting its stop words twice."""
    analyser, script = analyser_for(lang), _script_of(lang)
    return sum(bool(script.match(word)) + analyser.is_stop_word(word) for word in text.split())


@cache
def _script_of(lang: str) -> regex.Pattern[str]:
    import langcodes

    script = langcodes.Language.get(lang).maximize().script or "Latn"
    return regex.compile(rf"\p{{Script={_SCRIPTS.get(script, script)}}}")
