"""Joins the links that the two directions found in one sentence pair (Och and Ney, 2003; Koehn et al., 2005)."""

from collections.abc import Callable
from operator import and_, or_

from clir.formats.links import Links

_NEIGHBOURS = (-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)


def _grow_diag_final_and(forward: Links, reverse: Links) -> Links:
    """From the intersection, takes neighbouring links with a free end, and at last any link with both ends free."""
    links, spare = set(forward & reverse), set(forward ^ reverse)
    firsts, seconds = {i for i, _ in links}, {j for _, j in links}

    def take(i: int, j: int) -> None:
        links.add((i, j))
        firsts.add(i)
        seconds.add(j)

    # A link that is refused once stays refused, so only new links need their neighbours looked at.
    frontier = sorted(links) if spare else []
    for i, j in frontier:
        for down, across in _NEIGHBOURS:
            if (near := (i + down, j + across)) in spare and (near[0] not in firsts or near[1] not in seconds):
                take(*near)
                frontier.append(near)
    for i, j in sorted(forward - links) + sorted(reverse - links):
        if i not in firsts and j not in seconds:
            take(i, j)
    return frozenset(links)


METHODS: dict[str, Callable[[Links, Links], Links]] = {
    "intersection": and_,
    "union": or_,
    "grow-diag-final-and": _grow_diag_final_and,
    "forward": lambda forward, _: forward,
    "reverse": lambda _, reverse: reverse,
}
