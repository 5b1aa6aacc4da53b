from dataclasses import astuple

import pytest

from clir.evaluation.alignment_error import score_alignments
from clir.formats.links import GoldLinks

GOLD = [
    GoldLinks(sure=frozenset({(0, 0), (1, 1)}), possible=frozenset({(0, 0), (1, 1), (2, 1), (2, 2)})),
    GoldLinks(sure=frozenset({(0, 1)}), possible=frozenset({(0, 1)})),
]


def test_a_worked_example_pools_the_pairs_that_gold_covers():
    # Four links found, of which three are possible and two sure; three sure links in all.
    found = [{(0, 0), (2, 1), (1, 0)}, {(0, 1)}, {(5, 5)}]
    assert astuple(score_alignments(GOLD, found)) == pytest.approx((3 / 4, 2 / 3, 1 - (2 + 3) / (4 + 3)))


@pytest.mark.parametrize("kind", ["sure", "possible"])
def test_possible_links_are_neither_needed_nor_wrong(kind):
    assert astuple(score_alignments(GOLD, [getattr(links, kind) for links in GOLD])) == (1, 1, 0)


def test_finding_nothing_is_all_error():
    assert astuple(score_alignments(GOLD, [set(), set()])) == (0, 0, 1)
