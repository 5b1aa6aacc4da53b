import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir.alignment.symmetrisation import METHODS, NAMES
from clir.cli.align import SYMMETRISATIONS

LINKS = st.frozensets(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=8)
grow = METHODS["grow-diag-final-and"]

#    0 1 2 3 4 5    B is in both directions, f forward and r reverse.
# 0  B . . . . f
# 1  . f f . . .
# 2  r . . . . .
# 3  . . . . . .
# 4  . . . . r .
FORWARD = frozenset({(0, 0), (1, 1), (1, 2), (0, 5)})
REVERSE = frozenset({(0, 0), (2, 0), (4, 4)})


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("forward", FORWARD),
        ("reverse", REVERSE),
        ("intersection", {(0, 0)}),
        ("union", {(0, 0), (0, 5), (1, 1), (1, 2), (2, 0), (4, 4)}),
        # 1-1 grows from 0-0, and 1-2 and 2-0 from it. 4-4 has both ends free; 0-5 has one, and no neighbour.
        ("grow-diag-final-and", {(0, 0), (1, 1), (1, 2), (2, 0), (4, 4)}),
    ],
)
def test_a_worked_example(method, expected):
    assert METHODS[method](FORWARD, REVERSE) == expected


def test_a_neighbour_with_no_free_end_is_refused():
    assert grow(frozenset({(0, 0), (1, 1), (0, 1)}), frozenset({(0, 0), (1, 1)})) == {(0, 0), (1, 1)}


def test_the_final_step_prefers_the_forward_link():
    assert grow(frozenset({(0, 3)}), frozenset({(0, 1)})) == {(0, 3)}


@given(LINKS, LINKS)
def test_growing_stops_between_intersection_and_union_with_nothing_left_to_take(forward, reverse):
    links = grow(forward, reverse)
    assert forward & reverse <= links <= forward | reverse
    assert all(any(i == a or j == b for a, b in links) for i, j in forward | reverse)


def test_the_command_offers_every_method():
    assert set(SYMMETRISATIONS) == set(NAMES)
