"""Splits text into words and numbers, as they are written."""

import re
from collections.abc import Iterator
from functools import cache

import regex

from clir.analysis.languages.rules import rules_for
from clir.analysis.normalise import APOSTROPHE, plain_number
from clir.analysis.word_segmentation import segment_by_dictionary, segment_han

_UNSPACED = r"\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Hiragana}"
_KATAKANA = r"\p{Katakana}ーｰﾞﾟ"
_LETTER = rf"[[\p{{L}}\p{{Nl}}]--[\p{{Han}}{_UNSPACED}{_KATAKANA}ʼ]]"
_EUROPEAN = r"\p{Latin}\p{Greek}\p{Cyrillic}"
# Most chunks of text are just this, which is far quicker to match.
_ONE_WORD = regex.compile(
    "|".join(rf"[{_LETTER}{kind}[{_EUROPEAN}]][[{_LETTER}{kind}[{_EUROPEAN}]]\p{{M}}]*+" for kind in ("&&", "--")),
    regex.V1,
)
_ELIDED = frozenset(
    {"c", "d", "j", "l", "m", "n", "s", "t", "v", "qu", "jusqu", "lorsqu", "puisqu", "quoiqu", "un"}
    | {"all", "coll", "dall", "dell", "nell", "sull", "quell", "quest"}
)
_ENGLISH_CLITICS = frozenset({"s", "d", "ll", "m", "re", "ve"})
_DIGITS = regex.compile(r"\d+")

# Words that punctuation joins: Wi-Fi, XR-200, U.S.A., and 5G with nothing between. Two numbers are never joined.
_PART = rf"(?:{_LETTER}[{_LETTER}\p{{M}}\d]*+|\d++)"
_JOINERS = '-‐‑._/&·"״׳־\u200c'
_JOINED = regex.compile(
    rf"(?<![{_LETTER}\p{{M}}\d]){_PART}(?:(?:(?<!\d)[{_JOINERS}]|[{_JOINERS}]?(?!\d)){_PART})++", regex.V1
)
_JOINER = re.compile(f"[{_JOINERS}]")
MAY_BE_JOINED = re.compile(rf"[{_JOINERS}\d]")
_MOST_JOINED_PARTS, _MOST_ABBREVIATED, _LONGEST_NUMBER = 3, 6, 24


class Tokeniser:
    def __init__(self, lang: str, version: int) -> None:
        self._lang, self._rules, self._version = lang, rules_for(lang, version), version
        self._token = _pattern(
            version, self._rules.decimal_mark, self._rules.joins_kana, self._rules.prefixes_names, lang == "fa"
        )

    def words(self, text: str) -> list[str]:
        if not self._rules.prefixes_names and _ONE_WORD.fullmatch(text, concurrent=False):
            return [text]
        words: list[str] = []
        # Letting go of the GIL for each match would mean waiting for it each time, while another thread reads.
        for match in self._token.finditer(text, concurrent=False):
            word, kind = match[0], match.lastgroup
            if kind is None:
                words += self._without_clitics(word)
            elif kind == "han" and self._lang != "ja":
                words += segment_han(word)
            elif kind in ("han", "unspaced"):
                words += segment_by_dictionary(word)
            else:
                words += _DIGITS.findall(word, concurrent=False) if kind == "in_parts" else [word]
        return words

    def number(self, word: str) -> str | None:
        """The plain form of a word that is a number."""
        if word.isascii() and word.isdigit():
            return word
        match = self._token.fullmatch(word, concurrent=False)
        whole = match and (match["whole"] or match["in_parts"])
        return plain_number(whole, match["fraction"]) if match and whole else None

    def joined(self, text: str) -> Iterator[tuple[str, str, bool]]:
        """What may be one word or one number, though `words` gives its parts: as written, joined up, and which."""
        if self._version == 1:
            return
        if text.isascii() and all(map(str.isalpha, parts := text.split("-"))):
            if len(parts) > 1 and _are_few(parts, text):
                yield text, "".join(parts), False
            return
        for match in self._token.finditer(text, concurrent=False) if " " in text or text.count(".") > 1 else ():
            if match["in_parts"] and len(match[0]) <= _LONGEST_NUMBER:
                groups = (plain_number(part, None) for part in _DIGITS.findall(match[0], concurrent=False))
                yield match[0], ("" if " " in match[0] else ".").join(groups), True
        for word in _JOINED.findall(text, concurrent=False):
            if _are_few(parts := _JOINER.split(word), word):
                yield word, "".join(parts), False

    def _without_clitics(self, run: str) -> list[str]:
        """The words in a run of letters and apostrophes."""
        parts, apostrophe = APOSTROPHE.split(run), self._rules.apostrophe
        if len(parts) == 1:
            return parts
        if apostrophe == "inside" or (self._lang == "en" and parts[-1].lower() == "t"):
            return [run]
        if apostrophe == "ending":
            # A case ending follows a name; but O'Brien is one name.
            return parts[:2] if len(parts[0]) == 1 and parts[1][0].isupper() else parts[:1]
        if apostrophe == "elision" and parts[0].lower() in _ELIDED:
            parts = parts[1:]
        return parts[:-1] if len(parts) > 1 and parts[-1].lower() in _ENGLISH_CLITICS else parts


def _are_few(parts: list[str], word: str) -> bool:
    return len(parts) <= (_MOST_ABBREVIATED if len(word) < 2 * len(parts) else _MOST_JOINED_PARTS)


@cache
def _pattern(
    version: int, decimal_mark: str, joins_kana: bool, prefixes_names: bool, has_half_space: bool
) -> regex.Pattern[str]:
    marks = r"\p{M}[\p{Cf}--\u200c]" if has_half_space and version > 1 else r"\p{M}\p{Cf}"
    han, apostrophe = r"\p{Han}\p{Hiragana}" if joins_kana else r"\p{Han}", "['’ʼ＇]"

    def word(letter: str) -> str:
        rest = rf"[{letter}{marks}\d²³₀-₉]*"
        return rf"{letter}{rest} (?:{apostrophe}{letter}{rest})*"

    if version == 1:
        lead, in_parts, decimal, spaced = "", "(?!)", "", word(_LETTER)
    else:
        lead = r"(?:[vV](?=\d+\.\d)\K)?"  # of a version
        # Groups after spaces may be separate numbers, unless one begins with 0. A version has two stops or more.
        in_parts = r"""
            [\d--0]\d{0,2} (?:\ [\d--0]\d\d)++ (?![.,]?\d|\ 0)
          | (?![\d--0]\d{0,2}(?:\.\d{3})++(?!\.?\d)) \d++ (?:\.\d++){2,}
        """
        # One group after the language's decimal mark is a fraction, unless it is 000.
        decimal = rf"(?!\d{{1,3}}\{decimal_mark}(?!000)\d{{3}}(?![.,]?\d))" if decimal_mark else ""
        # A foreign name may have an affix in the language's own script. European scripts get mixed by mistake.
        european, shared = _EUROPEAN, r"\p{Common}"
        spaced = f"{word(f'[{_LETTER}&&[{european}{shared}]]')} | {word(f'[{_LETTER}--[{european}]]')}"
        spaced = r"(?:\p{Ll}+\K(?=\p{Lu}))?" * prefixes_names + spaced
    return regex.compile(
        rf"""
          {lead}
          (?: (?P<in_parts>{in_parts})
            | (?P<whole>
                  {decimal} [\d--0]\d{{0,2}} (?P<separator>[,.'’٬\ \u00a0\u202f\u2009])
                  \d{{3}} (?:(?P=separator)\d{{3}})* (?!\d)
                | [\d--0]\d? (?:,\d\d){{1,8}} ,\d{{3}} (?!\d)    # grouped in lakhs and crores
                | \d+
              ) (?:[.,٫](?P<fraction>\d+))?
          )
        | (?P<han>[{han}][{han}{marks}]*)
        | (?P<unspaced>[[{_UNSPACED}]&&\p{{L}}] [[[{_UNSPACED}]&&\p{{L}}]{marks}]*)
        | (?P<whole_word>[{_KATAKANA}][{_KATAKANA}{marks}]* | [a-zA-Z](?:\+\+|\#)(?!\w))
        | {spaced}
        """,
        regex.VERBOSE | regex.V1,
    )
