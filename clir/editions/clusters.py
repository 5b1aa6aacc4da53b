"""Sets of editions that can be joined."""

import numpy as np

from clir.runtime.arrays import Longs, offsets_of


class Clusters:
    """Starts from a label for each edition, where -1 means that it is alone."""

    def __init__(self, labels: Longs) -> None:
        distinct = np.where(labels < 0, -1 - np.arange(len(labels)), labels)
        self.labels: Longs = np.unique(distinct, return_inverse=True)[1]
        self._in_order = np.argsort(self.labels, kind="stable")
        self._offsets = offsets_of(np.bincount(self.labels))
        self._grown: dict[int, list[int]] = {}

    def members(self, edition: int) -> list[int]:
        """Returns the editions of the same set."""
        label = self.labels.item(edition)
        if label in self._grown:
            return self._grown[label]
        return list(self._in_order[self._offsets[label] : self._offsets[label + 1]].tolist())

    def are_joined(self, edition: int, other: int) -> bool:
        return bool(self.labels.item(edition) == self.labels.item(other))

    def join(self, edition: int, other: int) -> None:
        if self.are_joined(edition, other):
            return
        smaller, larger = sorted([self.members(edition), self.members(other)], key=len)
        label = self.labels.item(larger[0])
        self._grown.pop(self.labels.item(smaller[0]), None)
        self.labels[smaller] = label
        larger += smaller
        self._grown[label] = larger
