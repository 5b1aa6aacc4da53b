"""What every alignment model after Model 1 offers, and one direction of a trained model."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from clir.alignment.one_way import OneWay
from clir.alignment.posteriors import Posteriors, batches
from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Ints


class Positions(Protocol):
    """All of a model but its table. The class method `after(model before, generated, given)` makes one."""

    def expect(self, posteriors: Posteriors) -> float:
        """Turns the matrices from t(generated | given) into posteriors of links, and returns the log likelihood."""

    def maximise(self) -> None:
        """Learns from all that it has expected since the last time."""

    def viterbi(self, posteriors: Posteriors) -> Ints:
        """The given position of each generated token in the likeliest alignment; -1 is NULL. It may overwrite them."""


@dataclass(frozen=True)
class OneWayModel:
    """Model 1 is the table alone. Later models go on training that table, and add positions."""

    table: OneWay
    positions: Positions | None = None

    def viterbi(self, generated: Corpus, given: Corpus) -> Ints:
        """The given position that each generated token links to; -1 is NULL. The pairs must be among those trained."""
        decode = self.positions.viterbi if self.positions else Posteriors.best_links
        links = [decode(Posteriors(self.table, *batch)) for batch in batches(generated, given, len(self.table.counts))]
        return np.concatenate([np.empty(0, np.int32), *links])

    def posteriors(self, generated: Corpus, given: Corpus) -> Posteriors:
        """Of one batch."""
        posteriors = Posteriors(self.table, generated, given)
        (self.positions.expect if self.positions else Posteriors.normalise)(posteriors)
        return posteriors
