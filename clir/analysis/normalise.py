"""Folds the different spellings of a word or a number into one."""

import re
import unicodedata
from functools import cache
from typing import Any

import regex

APOSTROPHE = re.compile("['’ʼ＇]")

# The rest of a longer word is ignored. Normalising and stemming can take quadratic time.
_LONGEST_WORD = 255
_INVISIBLE = r"\p{Default_Ignorable_Code_Point}\p{Cf}"
_ARABIC_AND_HEBREW_POINTS = "\u0610-\u061a\u0640\u064b-\u065f\u0670\u06d6-\u06ed\u0591-\u05c7"
_OPTIONAL = regex.compile(
    # The last three are the Devanagari nukta, stress marks in Cyrillic, and the dot that case folding leaves of İ.
    rf"[{_INVISIBLE}{_ARABIC_AND_HEBREW_POINTS}\s]|\u093c|(?<=\p{{Cyrillic}})[\u0300\u0301]|(?<=i)\u0307"
)
_EVERY_LANGUAGE = {"ё": "е", "أ": "ا", "إ": "ا", "آ": "ا", "ٱ": "ا", "\u0901": "\u0902"}
_ARABIC_LETTERS = str.maketrans(_EVERY_LANGUAGE | {"ی": "ي", "ى": "ي", "ک": "ك", "ة": "ه"})
_PERSIAN_LETTERS = str.maketrans(_EVERY_LANGUAGE | {"ي": "ی", "ى": "ی", "ك": "ک"})
_DOTLESS_I = str.maketrans("Iİ", "ıi")
_LATIN_ACCENT = regex.compile(r"(?<=\p{Latin}\p{M}*)\p{M}")
_UNACCENTED = {
    "đ": "d", "ð": "d", "ł": "l", "ø": "o", "ı": "i", "ħ": "h", "ŋ": "n", "ə": "e", "ɓ": "b", "ɗ": "d",
    "ƙ": "k", "ƴ": "y", "ɛ": "e", "ɔ": "o", "ß": "ss", "æ": "ae", "œ": "oe", "þ": "th",
}  # fmt: skip
# Cyrillic, Hebrew, Bengali to Khmer, kana and Hangul, less the letters and marks that folding changes.
_NOTHING_TO_DROP = re.compile(
    "[А-яЄІЇєіїא-ת\u0980-\u0dff\u0e01-\u10ff\u1200-\u137f\u1780-\u17b3\u17b6-\u17dd\u3041-\u30ff가-힣]+"
)
# `translate` is slow outside ASCII, so it is kept from the other scripts.
_FROM_AN_ACCENT = re.compile("[\u00c0-\u036f\u1e00-\u1eff][\u0080-\u036f\u1e00-\u1eff]*")
_NOT_A_DIGIT = regex.compile(r"\D")
_HAN = regex.compile(r"\p{Han}")
_COMMON_HAN = re.compile("[\u4e00-\u9fff]+")


def fold(word: str, lang: str) -> str:
    """Returns the word without case, compatibility forms, apostrophes, invisible characters or optional marks."""
    if not word.isascii() or "'" in word:
        word = APOSTROPHE.sub("", word)
    word = word[:_LONGEST_WORD]
    if word.isascii() and lang not in ("tr", "az"):
        return word.lower()
    if _COMMON_HAN.fullmatch(word):
        return word if lang == "ja" else simplify_han(word)
    if _NOTHING_TO_DROP.fullmatch(word) and unicodedata.is_normalized("NFKC", word):
        return word.casefold()
    word = unicodedata.normalize("NFKC", word)
    if lang in ("tr", "az"):
        word = word.translate(_DOTLESS_I)
    word = unicodedata.normalize("NFC", _OPTIONAL.sub("", word.casefold(), concurrent=False))
    if lang != "ja" and _HAN.search(word, concurrent=False):
        return simplify_han(word)
    return word.translate(_ARABIC_LETTERS if lang == "ar" else _PERSIAN_LETTERS)


def strip_accents(word: str) -> str:
    if word.isascii():
        return word
    decomposed = unicodedata.normalize("NFD", word)
    return unicodedata.normalize("NFC", _LATIN_ACCENT.sub("", decomposed, concurrent=False))


def in_ascii_letters(text: str) -> str:
    """Returns the text as it is typed on a keyboard with only ASCII letters. Scripts but Latin stay as they are."""
    if text.isascii():
        return text
    return _FROM_AN_ACCENT.sub(lambda run: run[0].translate(_ascii_letters()), text)


@cache
def _ascii_letters() -> dict[int, str]:
    capitals = {letter.upper(): plain for letter, plain in _UNACCENTED.items() if letter not in "ıß"}
    special_letters = str.maketrans(_UNACCENTED | capitals)
    latin_codes = [*range(0xC0, 0x250), *range(0x1E00, 0x1F00)]
    accented_letters = {code: strip_accents(chr(code)).translate(special_letters) for code in latin_codes}
    combining_marks = dict.fromkeys(range(0x300, 0x370), "")
    return accented_letters | combining_marks | special_letters


def plain_number(whole: str, fraction: str | None) -> str:
    """Returns a number in ASCII digits, with no grouping, and with a full stop before any fraction."""
    number = ".".join(_NOT_A_DIGIT.sub("", part, concurrent=False) for part in (whole, fraction) if part)
    if number.isascii():
        return number
    return "".join(str(unicodedata.decimal(digit, digit)) for digit in number)


def simplify_han(text: str) -> str:
    return str(_traditional_to_simplified().convert(text))


@cache
def _traditional_to_simplified() -> Any:
    import opencc

    return opencc.OpenCC("t2s")
