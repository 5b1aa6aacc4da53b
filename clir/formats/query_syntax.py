"""Reads `"a phrase"`, `+required` and `-excluded` in a query, where `query.syntax` is on."""

import re
from typing import NamedTuple

# A mark counts only at the start of a word, so C++, Wi-Fi and -5 stay text. So does a quote that never closes.
_CLAUSE = re.compile(r"""(?<!\S)([+-]?)["“„«「]([^"“”«»「」]*\w[^"“”«»「」]*)["”“»」]|(?<!\S)(\+|-(?!\d))(\w\S*)""")


class Clause(NamedTuple):
    text: str
    is_excluded: bool


def has_syntax(text: str) -> bool:
    return bool(_CLAUSE.search(text))


def parsed(text: str) -> tuple[str, list[Clause]]:
    """The text to rank by, without marks and excluded words, and what a hit must or must not have."""
    clauses: list[Clause] = []

    def plain(found: re.Match[str]) -> str:
        clauses.append(Clause(found[2] or found[4], "-" in (found[1], found[3])))
        return "" if clauses[-1].is_excluded else clauses[-1].text

    return _CLAUSE.sub(plain, text).strip(), clauses
