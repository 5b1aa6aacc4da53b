"""Joins the links that the two directions found (Och and Ney, 2003; Koehn et al., 2005)."""

from collections.abc import Callable
from operator import and_, or_

import numpy as np

from clir.alignment.interface import OneWayModel
from clir.alignment.posteriors import batches
from clir.analysis.corpus import Corpus
from clir.formats.links import Links
from clir.runtime.arrays import Longs

POSTERIOR = "posterior"

_NEIGHBOURS = (-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)


def _grow_diag_final_and(forward: Links, reverse: Links) -> Links:
    """Adds to the intersection the neighbouring links with a free end, and at last any link with both ends free."""
    links = set(forward & reverse)
    spare = set(forward ^ reverse)
    firsts = {i for i, _ in links}
    seconds = {j for _, j in links}

    def take(i: int, j: int) -> None:
        links.add((i, j))
        firsts.add(i)
        seconds.add(j)

    # A link that is refused once stays refused, so only new links need their neighbours looked at.
    frontier = sorted(links) if spare else []
    for i, j in frontier:
        for down, across in _NEIGHBOURS:
            near = (i + down, j + across)
            if near in spare and (near[0] not in firsts or near[1] not in seconds):
                take(*near)
                frontier.append(near)
    for i, j in sorted(forward - links) + sorted(reverse - links):
        if i not in firsts and j not in seconds:
            take(i, j)
    return frozenset(links)


# These methods join the Viterbi links of one pair.
METHODS: dict[str, Callable[[Links, Links], Links]] = {
    "intersection": and_,
    "union": or_,
    "grow-diag-final-and": _grow_diag_final_and,
    "forward": lambda forward, _: forward,
    "reverse": lambda _, reverse: reverse,
}
NAMES = (*METHODS, POSTERIOR)


def likely_links(models: tuple[OneWayModel, OneWayModel], first: Corpus, second: Corpus) -> tuple[Longs, Longs]:
    """Returns the links whose two posteriors have a geometric mean over ½ (Liang, Taskar and Klein, 2006).

    It gives their tokens on each side, numbered through all that side's text.
    """
    firsts = []
    seconds = []
    first_start = 0
    second_start = 0
    for first_batch, second_batch in batches(first, second, len(models[0].table.counts)):
        posteriors = models[0].posteriors(first_batch, second_batch)
        posteriors.agree_with(models[1].posteriors(second_batch, first_batch))
        first_tokens, second_tokens = posteriors.links_over(0.5**2)
        firsts.append(first_start + first_tokens)
        seconds.append(second_start + second_tokens)
        first_start += len(first_batch.tokens)
        second_start += len(second_batch.tokens)
    return np.concatenate(firsts), np.concatenate(seconds)
