"""Reads a query whose language is unclear in its other likely languages too, so that a wrong guess loses no hits."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

import numpy as np

from clir.search.intake import QueryIntake
from clir.search.query import Query
from clir.translation.lattice import Lattice
from clir.translation.rows import Rows
from clir.translation.translator import Translator


@dataclass(frozen=True)
class OtherReading:
    """Reads and translates queries as those of another language. `weight` is below 1, as that is less likely."""

    intake: QueryIntake
    translator: Translator
    weight: float

    def added_to(self, lattice: Lattice, query: Query, langs: Sequence[str], overridden: Container[int]) -> Lattice:
        """Adds rows to each word of a lone query that both languages cut alike, unless the user has ruled on it."""
        analysed = self.intake.analyse([Query(query.words)])
        other, _ = self.translator.translate(analysed.lattice, analysed.overrides)
        other_slots = {key: slot for slot, key in enumerate(_keys(other, list(self.intake.analysers)))}
        slots = np.full(len(lattice.slot_words), -1)
        for slot, key in enumerate(_keys(lattice, langs)):
            if slot not in overridden:
                slots[slot] = other_slots.get(key, -1)
        rows = other.rows.of_words(slots[slots >= 0]).among(slots >= 0)
        return lattice.with_rows(Rows.strongest([lattice.rows, rows.scaled(self.weight, self.weight)]))


def _keys(lattice: Lattice, langs: Sequence[str]) -> list[tuple[str, str]]:
    """Returns the documents' language and the typed word of each slot."""
    return [
        (langs[lang], token.word) for lang, token in zip(lattice.slot_langs.tolist(), lattice.tokens(), strict=True)
    ]
