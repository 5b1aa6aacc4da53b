import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir.runtime.arrays import offsets_of
from clir.translation.rows import Rows

ROW = st.tuples(st.integers(0, 9), st.sampled_from([1e-6, 0.01, 0.25, 0.5, 1.0]), st.integers(0, 14))
WORDS = st.lists(st.lists(ROW, max_size=12), min_size=3, max_size=3)


def rows_of(words):
    terms, weights, sources = ([row[column] for word in words for row in word] for column in range(3))
    weights = np.array(weights, float)
    offsets = offsets_of(list(map(len, words)))
    return Rows(offsets, np.array(terms, np.int32), weights, weights / 2, np.array(sources, np.uint8))


def listed(rows):
    every = list(zip(rows.terms.tolist(), rows.channel.tolist(), rows.sources.tolist(), strict=True))
    return [every[start:stop] for start, stop in zip(rows.offsets, rows.offsets[1:], strict=False)]


@pytest.mark.parametrize(("join", "combine"), [(Rows.strongest, max), (Rows.summed, sum)])
@given(st.lists(WORDS, min_size=1, max_size=3))
def test_a_repeated_term_is_joined_and_named_for_its_heaviest_row(join, combine, parts):
    expected = []
    for word in range(3):
        by_term = {}
        for row in (row for part in parts for row in part[word]):
            by_term.setdefault(row[0], []).append(row)
        expected.append(
            [
                (term, pytest.approx(combine(row[1] for row in rows)), max(rows, key=lambda row: row[1])[2])
                for term, rows in by_term.items()
            ]
        )
    assert listed(join(list(map(rows_of, parts)))) == expected


@given(WORDS, st.integers(0, 13))
def test_the_likeliest_rows_come_in_order_and_a_tie_goes_to_the_lower_term(words, count):
    expected = [sorted((-weight, term) for term, weight, _ in word)[:count] for word in words]
    assert [
        [(-weight, term) for term, weight, _ in word] for word in listed(rows_of(words).likeliest(count))
    ] == expected


def test_a_path_multiplies_its_weights_and_is_named_for_its_least_sure_step():
    first = rows_of([[(1, 0.5, 3), (2, 0.25, 12)], []])
    onward = rows_of([[(7, 0.5, 10)], [(8, 1.0, 3)]])
    assert listed(first.then(onward)) == [[(7, 0.25, 10), (8, 0.25, 12)], []]
