"""A stored table of word translation probabilities."""

from dataclasses import dataclass

from clir.runtime.arrays import Ints, Longs, Singles
from clir.storage.guard import Guard


@dataclass(frozen=True)
class LexicalTable:
    """Has a row for each generated term `g`: the range `offsets[g] : offsets[g + 1]` of the other arrays.

    To search, the query's terms are the generated ones and the documents' are the given ones. For English queries and
    German documents, a table with `offsets` [0, 2, 3] might be:

        generated   given    p_generated_given   p_given_generated
        bank        Bank     1.0                 0.8
                    Ufer     0.4                 0.2
        shore       Ufer     0.6                 1.0
    """

    offsets: Longs
    given: Ints
    p_generated_given: Singles  # p(generated | given), which sums to one for each given term
    p_given_generated: Singles  # p(given | generated), which sums to one along a row
    guard: Guard | None = None

    def row(self, generated: int) -> slice:
        return slice(self.offsets[generated], self.offsets[generated + 1])
