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
    """Returns the words and marks of a text that has no white space."""
    tokens: list[str] = []
    plain = unicodedata.normalize("NFC", chunk).replace("’", "'").replace(GLUE, "■")
    for match in _TOKEN.finditer(plain, concurrent=False):
        words = analyser_for(lang).words_in(match[0]) if match["unspaced"] else []
        first, *rest = words or [match[0]]
        if tokens and not first[0].isalnum():
            first = GLUE + first
        elif tokens and not _is_part_of_word(tokens[-1][-1]):
            tokens[-1] += GLUE
        tokens += [first, *rest]
    return tokens


def _is_part_of_word(character: str) -> bool:
    return character.isalnum() or unicodedata.category(character).startswith("M")


def joined(tokens: Iterable[str]) -> str:
    return _NO_SPACE.sub("", " ".join(tokens)).replace(GLUE, "")


def stem_of(token: str, analyser: Analyser) -> str:
    """Returns what the forms of a word have in common. For a mark, that is the mark without its glue."""
    bare = token.strip(GLUE)
    return analyser.find_term(bare.strip("'")) or bare
