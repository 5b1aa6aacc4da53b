"""What every alignment model after Model 1 offers, and one direction of a trained model."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from clir.alignment.one_way import OneWay
from clir.alignment.posteriors import Posteriors, batches
from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Ints


class Positions(Protocol):
    """Is all of a model but its table. The class method `after(model before, generated, given)` makes one."""

    def expect(self, posteriors: Posteriors) -> float:
        """Turns the matrices from t(generated | given) into posteriors of links, and returns the log likelihood."""

    def maximise(self) -> None:
        """Learns from all that it has expected since the last time."""

    def viterbi(self, posteriors: Posteriors) -> Ints:
        """Returns the given position of each generated token in the likeliest alignment; -1 is NULL.

        It may overwrite the posteriors.
        """


@dataclass(frozen=True)
class OneWayModel:
    """Model 1 is the table alone. Later models go on training that table, and add positions."""

    table: OneWay
    positions: Positions | None = None

    def viterbi(self, generated: Corpus, given: Corpus) -> Ints:
        """Returns the given position that each generated token links to; -1 is NULL.

        The pairs must be among those that it was trained on.
        """
        decode = self.positions.viterbi if self.positions else Posteriors.best_links
        links = [np.empty(0, np.int32)]
        for generated_batch, given_batch in batches(generated, given, len(self.table.counts)):
            links.append(decode(Posteriors(self.table, generated_batch, given_batch)))
        return np.concatenate(links)

    def posteriors(self, generated: Corpus, given: Corpus) -> Posteriors:
        """Returns the posterior of every possible link in one batch of pairs."""
        posteriors = Posteriors(self.table, generated, given)
        if self.positions:
            self.positions.expect(posteriors)
        else:
            posteriors.normalise()
        return posteriors
