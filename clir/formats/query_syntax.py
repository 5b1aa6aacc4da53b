"""Cuts a query into its phrases, words, operators and conditions on fields, where `query.syntax` is on."""

import re
from typing import NamedTuple

# Each opening quotation mark, with those that may close it on some keyboard.
_QUOTES = {
    '"': '"”“',
    "“": '”“"',
    "”": '”"',
    "„": '“”"',
    "«": "»",
    "»": "«»",
    "＂": "＂",
    "「": "」",
    "『": "』",
    "《": "》",
    "‹": "›",
}
# These are apostrophes too, so they must stand around several words.
_SINGLE_QUOTES = {"'": "'", "‘": "’'", "‚": "‘’"}
# Chinese and Japanese put no space before a quotation.
_UNSPACED = "　-ヿ一-鿿"
_MINUS_SIGNS = "-−–－"

_PHRASES = [
    *(rf"{opening}(?=[^{closing}]*\w)[^{closing}]*[{closing}]" for opening, closing in _QUOTES.items()),
    *(rf"{opening}\w\S*\s.*?\S[{closing}](?!\w)" for opening, closing in _SINGLE_QUOTES.items()),
]
_PHRASE = "|".join(_PHRASES)
# A mark counts only at the start of a word, so C++, Wi-Fi, --force and -5 stay text.
_ITEM = re.compile(
    rf"""
    (?:(?<![^\s(])|(?<=[{_UNSPACED}]))
    (?P<mark>[+＋]|[{_MINUS_SIGNS}](?!\d))?
    (?:
        (?P<phrase>{_PHRASE})
      | (?P<field>[^\W\d][\w.]*):(?P<value>{_PHRASE}|[\w<>][^\s:]*(?!\S))
      | (?<![{_UNSPACED}])(?P<word>\w(?:[^\s{"".join(_QUOTES)}]|(?<![{_UNSPACED}])\S)*)
    )
    """,
    re.VERBOSE | re.DOTALL,
)
OPERATORS = frozenset({"AND", "OR", "NOT"})


class Item(NamedTuple):
    """Holds a word, a phrase or a condition, which is `query[start:end]` with its marks.

    For example, `-"bank loan" year:2020` has the items `Item(0, 12, "bank loan", "-", True, "")` and
    `Item(13, 22, "2020", "", False, "year")`.
    """

    start: int
    end: int
    text: str  # without its marks, or the value of a condition
    sign: str  # +, - or nothing
    is_phrase: bool
    field: str  # that of a condition, or nothing

    @property
    def is_operator(self) -> bool:
        return self.text in OPERATORS and self.is_plain

    @property
    def is_plain(self) -> bool:
        return not (self.sign or self.is_phrase or self.field)


def items_in(query: str) -> list[Item]:
    items = []
    for match in _ITEM.finditer(query):
        text = match["phrase"] or match["value"] or match["word"]
        is_phrase = not match["word"] and text[0] in _QUOTES | _SINGLE_QUOTES
        if is_phrase:
            text = text[1:-1].strip()
        sign = ""
        if match["mark"]:
            sign = "-" if match["mark"] in _MINUS_SIGNS else "+"
        items.append(Item(match.start(), match.end(), text, sign, is_phrase, match["field"] or ""))
    return items


def has_open_quote(query: str, items: list[Item]) -> bool:
    """Tells whether a quotation mark stands before a word, and nothing closes it."""
    for quote in re.finditer(rf"(?<!\S)[{''.join(_QUOTES)}]\w", query):
        if not any(item.start <= quote.start() < item.end for item in items):
            return True
    return False


def has_syntax(query: str) -> bool:
    return any(item.is_operator or not item.is_plain for item in items_in(query))
