"""Splits text into words and numbers, as they are written."""

import re
from collections.abc import Iterator
from functools import cache, cached_property

import regex

from clir.analysis.languages.rules import Rules
from clir.analysis.normalise import APOSTROPHE, plain_number
from clir.analysis.word_segmentation import segment_by_dictionary, segment_han

_UNSPACED = r"\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Hiragana}"
_KATAKANA = r"\p{Katakana}ーｰﾞﾟ"
LETTER = rf"[[\p{{L}}\p{{Nl}}]--[\p{{Han}}{_UNSPACED}{_KATAKANA}ʼ]]"
MARKS = r"\p{M}\p{Cf}"
_EUROPEAN = r"\p{Latin}\p{Greek}\p{Cyrillic}"
_EUROPEAN_LETTER = f"[{LETTER}&&[{_EUROPEAN}]]"
_OTHER_LETTER = f"[{LETTER}--[{_EUROPEAN}]]"
# Most chunks of text are just one word, which is far quicker to match.
_ONE_WORD = regex.compile(
    rf"{_EUROPEAN_LETTER}[{_EUROPEAN_LETTER}\p{{M}}]*+|{_OTHER_LETTER}[{_OTHER_LETTER}\p{{M}}]*+", regex.V1
)
# So is a number with a unit or an ending, as in 64bit and 3rd, and so are many codes.
_COUNTED = re.compile("([0-9]+)([a-zA-Z][a-zA-Z0-9]*)")
_ELIDED = frozenset(
    {"c", "d", "j", "l", "m", "n", "s", "t", "v", "qu", "jusqu", "lorsqu", "puisqu", "quoiqu", "un"}
    | {"all", "coll", "dall", "dell", "nell", "sull", "quell", "quest"}
)
_ENGLISH_CLITICS = frozenset({"s", "d", "ll", "m", "re", "ve"})
_DIGITS = regex.compile(r"\d+")
_APOSTROPHES = "['’ʼ＇]"
# The v of v1.2.
_VERSION_LEAD = r"(?:[vV](?=\d+\.\d)\K)?"
# Groups after spaces may be separate numbers, unless one begins with 0. A version has two stops or more.
_NUMBER_IN_PARTS = r"""
    [\d--0]\d{0,2} (?:\ [\d--0]\d\d)++ (?![.,]?\d|\ 0)
  | (?![\d--0]\d{0,2}(?:\.\d{3})++(?!\.?\d)) \d++ (?:\.\d++){2,}
"""

# Words that punctuation joins: Wi-Fi, XR-200, U.S.A., and 5G with nothing between. Two numbers are never joined.
_PART = rf"(?:{LETTER}[{LETTER}\p{{M}}\d]*+|\d++)"
JOINERS = '-‐‑._/&·"״׳־\u200c'
_JOINED = regex.compile(
    rf"(?<![{LETTER}\p{{M}}\d]){_PART}(?:(?:(?<!\d)[{JOINERS}]|[{JOINERS}]?(?!\d)){_PART})++", regex.V1
)
_JOINER = re.compile(f"[{JOINERS}]")
MAY_BE_JOINED = re.compile(rf"[{JOINERS}\d]")
_MOST_JOINED_PARTS = 3
_MOST_ABBREVIATED = 6
_LONGEST_NUMBER = 24


class Tokeniser:
    def __init__(self, lang: str, rules: Rules) -> None:
        self._lang = lang
        self._rules = rules

    @cached_property
    def _token(self) -> regex.Pattern[str]:
        """Compiles the pattern only when it is needed. That is slow, and single words and their clitics do without."""
        return self._pattern()

    def words(self, text: str) -> list[str]:
        if not self._rules.prefixes_names:
            if _ONE_WORD.fullmatch(text, concurrent=False):
                return [text]
            counted = _COUNTED.fullmatch(text)
            if counted:
                return list(counted.groups())
        words: list[str] = []
        # Letting go of the GIL for each match would mean waiting for it each time, while another thread reads.
        for match in self._token.finditer(text, concurrent=False):
            word = match[0]
            kind = match.lastgroup
            if kind is None:
                words += self.without_clitics(word)
            elif kind == "han" and self._lang != "ja":
                words += segment_han(word)
            elif kind in ("han", "unspaced"):
                words += segment_by_dictionary(word)
            elif kind == "in_parts":
                words += _DIGITS.findall(word, concurrent=False)
            else:
                words.append(word)
        return words

    def number(self, word: str) -> str | None:
        """Returns the plain form of a word that is a number, and otherwise None."""
        if word.isascii() and word.isdigit():
            return word
        if _COUNTED.fullmatch(word):
            return None
        match = self._token.fullmatch(word, concurrent=False)
        if not match:
            return None
        whole = match["whole"] or match["in_parts"]
        return plain_number(whole, match["fraction"]) if whole else None

    def joined(self, text: str) -> Iterator[tuple[str, str, bool]]:
        """Yields what may be one word or one number, though `words` gives its parts.

        Each comes as it is written, then joined up, and then with whether it is a number.
        """
        if text.isascii():
            parts = text.split("-")
            if all(map(str.isalpha, parts)):
                if len(parts) > 1 and _are_few(parts, text):
                    yield text, "".join(parts), False
                return
        if _COUNTED.fullmatch(text):
            yield text, text, False
            return
        if " " in text or text.count(".") > 1:
            for match in self._token.finditer(text, concurrent=False):
                written = match[0]
                if match["in_parts"] and len(written) <= _LONGEST_NUMBER:
                    groups = (plain_number(part, None) for part in _DIGITS.findall(written, concurrent=False))
                    separator = "" if " " in written else "."
                    yield written, separator.join(groups), True
        for word in _JOINED.findall(text, concurrent=False):
            parts = _JOINER.split(word)
            if _are_few(parts, word):
                yield word, "".join(parts), False

    def _pattern(self) -> regex.Pattern[str]:
        # The half space parts two words in Persian.
        marks = r"\p{M}[\p{Cf}--\u200c]" if self._lang == "fa" else MARKS
        # A foreign name may have an affix in the language's own script. European scripts get mixed by mistake.
        european = word_pattern(rf"[{LETTER}&&[{_EUROPEAN}\p{{Common}}]]", marks)
        other = word_pattern(_OTHER_LETTER, marks)
        prefix = r"(?:\p{Ll}+\K(?=\p{Lu}))?" if self._rules.prefixes_names else ""
        # One group after the language's decimal mark is a fraction, unless it is 000.
        mark = self._rules.decimal_mark
        decimal = rf"(?!\d{{1,3}}\{mark}(?!000)\d{{3}}(?![.,]?\d))" if mark else ""
        spaced = f"{prefix}{european} | {other}"
        return token_pattern(spaced, marks, _VERSION_LEAD, _NUMBER_IN_PARTS, decimal, self._rules.joins_kana)

    def without_clitics(self, run: str) -> list[str]:
        """Returns the words in a run of letters and apostrophes."""
        parts = APOSTROPHE.split(run)
        apostrophe = self._rules.apostrophe
        if len(parts) == 1:
            return parts
        if apostrophe == "inside" or (self._lang == "en" and parts[-1].lower() == "t"):
            return [run]
        if apostrophe == "ending":
            # A case ending follows a name; but O'Brien is one name.
            is_name_prefix = len(parts[0]) == 1 and parts[1][0].isupper()
            return parts[:2] if is_name_prefix else parts[:1]
        if apostrophe == "elision" and parts[0].lower() in _ELIDED:
            parts = parts[1:]
        if len(parts) > 1 and parts[-1].lower() in _ENGLISH_CLITICS:
            return parts[:-1]
        return parts


def _are_few(parts: list[str], word: str) -> bool:
    is_abbreviation = len(word) < 2 * len(parts)
    return len(parts) <= (_MOST_ABBREVIATED if is_abbreviation else _MOST_JOINED_PARTS)


def word_pattern(letter: str, marks: str) -> str:
    """Returns a pattern for a word of these letters, which may have marks, digits and apostrophes inside it."""
    rest = rf"[{letter}{marks}\d²³₀-₉]*"
    return rf"{letter}{rest} (?:{_APOSTROPHES}{letter}{rest})*"


@cache
def token_pattern(
    spaced: str, marks: str, lead: str = "", in_parts: str = "(?!)", decimal: str = "", joins_kana: bool = False
) -> regex.Pattern[str]:
    """Compiles the pattern of a number, a run of a script without spaces, or a `spaced` word."""
    han = r"\p{Han}\p{Hiragana}" if joins_kana else r"\p{Han}"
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
