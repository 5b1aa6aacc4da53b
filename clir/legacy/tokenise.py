"""Splits text as version 1 of the rules did."""

from collections.abc import Iterator

import regex

from clir.analysis.languages.rules import rules_for
from clir.analysis.tokenise import LETTER, MARKS, Tokeniser, token_pattern, word_pattern


def tokeniser_of_version(version: int, lang: str) -> Tokeniser:
    rules = rules_for(lang, version)
    return _FirstTokeniser(lang, rules) if version == 1 else Tokeniser(lang, rules)


class _FirstTokeniser(Tokeniser):
    """It has no joined words and no numbers in parts, and a word may mix any scripts."""

    def joined(self, text: str) -> Iterator[tuple[str, str, bool]]:
        return iter(())

    def _pattern(self) -> regex.Pattern[str]:
        return token_pattern(word_pattern(LETTER, MARKS), MARKS)
