import pickle
from typing import NamedTuple

import numba
import numpy as np
import pytest

from clir.runtime.arrays import Floats, Ints
from clir.runtime.gathered import Columns, Gathered


class Record(NamedTuple):
    counts: Ints
    scale: float
    offset: int
    weights: Gathered[Floats]


def total(records, number):
    record = records[number]
    result = record.offset + 0.0
    for count in record.counts:
        result += record.scale * count
    for inner in range(len(record.weights)):
        for weight in record.weights[inner]:
            result += weight
    return result


def test_a_kernel_reads_each_kind_of_field_and_none_as_empty():
    weights = Gathered(Floats, [np.array([0.25]), None, np.array([0.125, 0.125])])
    records = Gathered(Record, [None, Record(np.array([1, 2, 3], np.int32), 10.0, -7, weights)])
    compiled = numba.njit(total)
    for gathered in records, pickle.loads(pickle.dumps(records)):
        assert [compiled(gathered, 0), compiled(gathered, 1)] == [0, 60 - 7 + 0.5]


@pytest.mark.parametrize("array", [np.zeros(2, np.int64), np.zeros(4, np.int32)[::2], np.zeros((1, 1), np.int32)])
def test_an_array_that_a_kernel_would_misread_is_refused(array):
    with pytest.raises(TypeError, match="flat array of int32"):
        Gathered(Ints, [array])


def test_columns_give_a_stand_in_for_any_place_that_an_array_lacks():
    columns = Columns(np.int32, [np.array([5, 6], np.int32), None, np.array([7], np.int32)])
    values = columns.at(np.array([0, 0, 0, 1, 2]), np.array([1, 2, -1, 0, 0], np.int32), otherwise=-9)
    assert values.tolist() == [6, -9, -9, -9, 7]
