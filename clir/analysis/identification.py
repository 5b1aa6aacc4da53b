"""Notices, from script and stop words, text that is plainly not in the language that it was given as."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

import regex

from clir.analysis.analyser import analyser_for
from clir.analysis.languages import script_of

_SCRIPTS = {"Hans": ["Han"], "Hant": ["Han"], "Jpan": ["Han", "Hiragana", "Katakana"], "Kore": ["Hangul", "Han"]}
_ALSO_IN_LATIN = frozenset({"sr", "kk", "ky", "ug"})
_LEAST_EVIDENCE = 5
_FEWEST_LETTERS = 20
_FEWEST_WORDS = 25
_LETTER = regex.compile(r"\p{L}")
_KANA = regex.compile(r"[\p{Hiragana}\p{Katakana}]")
_WORD = regex.compile(r"[\p{L}\p{M}]+")


def look_swapped(pairs: Sequence[tuple[str, str]], langs: tuple[str, str]) -> bool:
    """Tells whether the sides of some sentence pairs are plainly in the other order than `langs`."""
    as_given = 0
    swapped = 0
    sides = zip(*pairs, strict=True)
    for side, lang, other_lang in zip(sides, langs, reversed(langs), strict=False):
        for word, count in Counter(" ".join(side).split()).items():
            lead = _evidence(word, lang) - _evidence(word, other_lang)
            as_given += count * max(lead, 0)
            swapped += count * max(-lead, 0)
    return swapped >= _LEAST_EVIDENCE + 2 * as_given


def other_language(text: str, lang: str) -> str | None:
    """Returns what the text looks like, to follow "is in" in a message, if that is plainly not `lang`."""
    letters = len(_LETTER.findall(text))
    if letters < _FEWEST_LETTERS:
        return None
    if lang == "zh" and len(_KANA.findall(text)) > 0.25 * letters:
        return "ja"
    if _count(_letters_of(lang), text) < 0.1 * letters and lang not in _ALSO_IN_LATIN:
        return "another script"

    import stopwordsiso

    words = Counter(_WORD.findall(text.lower()))
    if words.total() < _FEWEST_WORDS or not stopwordsiso.has_lang(lang) or script_of(lang) in (*_SCRIPTS, "Thai"):
        return None

    def count(among: Iterable[str]) -> int:
        return sum(words[word] for word in among)

    stop_words = {name: _stop_words(name) & words.keys() for name in sorted(stopwordsiso.langs())}
    other = max(stop_words, key=lambda name: count(stop_words[name]))
    # Words on both lists tell nothing, and the lists differ much in length.
    for_other = stop_words[other] - stop_words[lang]
    for_lang = stop_words[lang] - stop_words[other]
    if len(for_other) >= _LEAST_EVIDENCE and count(for_other) >= max(0.15 * words.total(), 3 * count(for_lang)):
        return other
    return None


def letters_in_script(text: str, lang: str) -> int:
    """Counts the text's letters that the language can be written with."""
    letters = _count(_letters_of(lang), text)
    return letters + _count(_letters_of("en"), text) if lang in _ALSO_IN_LATIN else letters


def _count(letters: regex.Pattern[str], text: str) -> int:
    return sum(map(len, letters.findall(text, concurrent=False)))


def written_in(text: str, langs: Sequence[str]) -> list[str]:
    """Returns those of the languages whose scripts have most of the text's letters, in the same order."""
    # Names in Latin letters turn up in every language, but seldom the other way round.
    letters = _letters_in_scripts(_letters_of("en").sub("", text), langs)
    if not any(letters):
        letters = _letters_in_scripts(text, langs)
    most = max(letters)
    return [lang for lang, count in zip(langs, letters, strict=True) if count == most]


def _letters_in_scripts(text: str, langs: Sequence[str]) -> list[int]:
    """Gives `letters_in_script` for each language, and counts only once for all those that are written alike."""
    scripts = [(script_of(lang), lang in _ALSO_IN_LATIN) for lang in langs]
    examples = dict(zip(scripts, langs, strict=True))
    counts = {script: letters_in_script(text, lang) for script, lang in examples.items()}
    return [counts[script] for script in scripts]


def _evidence(word: str, lang: str) -> int:
    """Returns one point if the word is in the language's script, plus one if it is a stop word there."""
    return bool(_letters_of(lang).match(word)) + analyser_for(lang).is_stop_word(word)


@cache
def _stop_words(lang: str) -> frozenset[str]:
    import stopwordsiso

    return frozenset(stopwordsiso.stopwords(lang))


@cache
def _letters_of(lang: str) -> regex.Pattern[str]:
    """Matches a run of the letters of the language's scripts."""
    scripts = _SCRIPTS.get(script_of(lang), [script_of(lang)])
    classes = "".join(rf"\p{{Script={script}}}" for script in scripts)
    try:
        return regex.compile(f"[{classes}]+")
    except regex.error:
        return _LETTER
