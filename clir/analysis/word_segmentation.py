"""Finds the words in scripts that are written without spaces."""

import unicodedata
from itertools import accumulate, pairwise

import regex

from clir.analysis.normalise import simplify_han

_INVISIBLE = regex.compile(r"[\p{Default_Ignorable_Code_Point}\p{Cf}]")
# Normalising takes quadratic time in a run of marks, and no script needs as many.
_MOST_MARKS = 30
_EXCESS_MARKS = regex.compile(rf"(\p{{M}}{{{_MOST_MARKS}}})\p{{M}}+")


def segment_han(run: str) -> list[str]:
    import rjieba

    run = unicodedata.normalize("NFKC", _cleaned(run))
    # jieba's dictionary is of simplified characters, but the words are handed back as they were written.
    simplified = simplify_han(run)
    words: list[str] = rjieba.cut(simplified, False)
    if run == simplified or len(run) != len(simplified):
        return words
    bounds = accumulate(map(len, words), initial=0)
    return [run[start:end] for start, end in pairwise(bounds)]


def segment_by_dictionary(run: str) -> list[str]:
    """Returns the words of a run of Thai, Lao, Khmer, Burmese or Japanese, by ICU's dictionaries."""
    from icu4py.breakers import WordBreaker

    # NFKC text has the Thai and Lao vowel AM in two pieces, which the dictionaries do not know.
    run = unicodedata.normalize("NFC", _cleaned(run))
    run = run.replace("\u0e4d\u0e32", "\u0e33").replace("\u0ecd\u0eb2", "\u0eb3")
    return list(WordBreaker(run, "und"))


def _cleaned(run: str) -> str:
    if run.isalpha():
        return run
    run = _INVISIBLE.sub("", run, concurrent=False)
    if len(run) > _MOST_MARKS and not run.isalpha():
        return _EXCESS_MARKS.sub(r"\1", run, concurrent=False)
    return run
