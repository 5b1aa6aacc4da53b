"""Finds the words in scripts that are written without spaces."""

import unicodedata

import regex

from clir.analysis.normalise import simplify_han

_INVISIBLE = regex.compile(r"[\p{Default_Ignorable_Code_Point}\p{Cf}]")
# Normalising takes quadratic time in a run of marks, and no script needs as many.
_EXCESS_MARKS = regex.compile(r"(\p{M}{30})\p{M}+")


def segment_han(run: str, lang: str) -> list[str]:
    if lang == "ja":
        return segment_by_dictionary(run)

    import rjieba

    run = unicodedata.normalize("NFKC", _cleaned(run))
    # jieba's dictionary is of simplified characters, but the words are handed back as they were written.
    simplified = simplify_han(run)
    written = run if len(run) == len(simplified) else simplified
    words, start = [], 0
    for word in rjieba.cut(simplified, False):
        words.append(written[start : start + len(word)])
        start += len(word)
    return words


def segment_by_dictionary(run: str) -> list[str]:
    """Thai, Lao, Khmer, Burmese and Japanese, by ICU's dictionaries."""
    from icu4py.breakers import WordBreaker

    # NFKC text has the Thai and Lao vowel AM in two pieces, which the dictionaries do not know.
    run = unicodedata.normalize("NFC", _cleaned(run))
    run = run.replace("\u0e4d\u0e32", "\u0e33").replace("\u0ecd\u0eb2", "\u0eb3")
    return list(WordBreaker(run, "und"))


def _cleaned(run: str) -> str:
    return _EXCESS_MARKS.sub(r"\1", _INVISIBLE.sub("", run))
