"""Searches for a query's own words, with no translation and no expansion."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.translation.rows import Rows
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.words import Words
from clir.translation.target import Target


@dataclass(frozen=True)
class AsTyped:
    target: Target
    is_own_language: bool


class AsTypedSource:
    def __init__(self, ways: Sequence[AsTyped]) -> None:
        self._spelling = SpellingSource([way.target for way in ways], variant_weight=0)
        self._is_own_language = np.array([way.is_own_language for way in ways])

    def translate(self, words: Words) -> Rows:
        # Out of its context, a word of a script without spaces might be cut differently. So it is read only once.
        is_native = self._is_own_language[words.langs]
        if is_native.all():
            return self._spelling.translate(words)
        native = self._spelling.translate(words.where(is_native)).among(is_native)
        foreign = self._spelling.translate_foreign(words.where(~is_native)).among(~is_native)
        return Rows.strongest([native, foreign])
