"""Cuts text into words and marks as they are written, in a way that can be undone."""

import unicodedata
from collections.abc import Iterable

import regex

from clir.analysis.analyser import Analyser, analyser_for

# Stands on the side of a mark that had no space.
GLUE = "￭"

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_LETTER = rf"[[\w\p{{Cf}}]--[{_UNSPACED}]]"
_TOKEN = regex.compile(
    rf"""
      (?P<unspaced> [[{_UNSPACED}]&&\p{{L}}] [[[{_UNSPACED}]&&\p{{L}}]\p{{M}}]* )
    | \p{{L}}{{1,2}} ' (?=\p{{L}}{{2}}) | (?<=\p{{L}}) ' \p{{L}}{{1,2}} \b    # an apostrophe goes with the clitic
    | (?: {_LETTER} | (?<=\d)[.,](?=\d) )+
    | (?P<mark>.) (?P=mark)*
    """,
    regex.VERBOSE | regex.V1,
)
_NO_SPACE = regex.compile(rf"{GLUE} {GLUE}?| {GLUE}|(?<=[{_UNSPACED}]) (?=[{_UNSPACED}])")


def tokens_in(chunk: str, lang: str) -> list[str]:
    """Of a text with no white space."""
    tokens: list[str] = []
    plain = unicodedata.normalize("NFC", chunk).replace("’", "'").replace(GLUE, "■")
    for match in _TOKEN.finditer(plain, concurrent=False):
        first, *rest = analyser_for(lang).words_in(match[0]) or [match[0]] if match["unspaced"] else [match[0]]
        if tokens and not first[0].isalnum():
            first = GLUE + first
        elif tokens and not tokens[-1][-1].isalnum() and not unicodedata.category(tokens[-1][-1]).startswith("M"):
            tokens[-1] += GLUE
        tokens += [first, *rest]
    return tokens


def joined(tokens: Iterable[str]) -> str:
    return _NO_SPACE.sub("", " ".join(tokens)).replace(GLUE, "")


def stem_of(token: str, analyser: Analyser) -> str:
    """What the forms of a word have in common, or a mark has whatever it touches."""
    bare = token.strip(GLUE)
    return analyser.find_term(bare.strip("'")) or bare
