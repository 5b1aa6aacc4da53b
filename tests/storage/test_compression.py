import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from clir.storage.compression import CompressedArray, compressed


def stored(pieces, page):
    how = {}
    data = np.frombuffer(b"".join(compressed(pieces, page, how)), np.uint8)
    return CompressedArray(lambda start, stop: data[start:stop], len(data), how)


@pytest.mark.parametrize("dtype", ["u1", "u2", "i4", "i8", "u8", "f2", "f4", "f8", "?"])
@given(data=st.data(), page=st.integers(1, 9), cut=st.integers(0, 30), rises=st.booleans())
def test_an_array_comes_back_bit_for_bit(dtype, data, page, cut, rises):
    array = data.draw(arrays(dtype, st.integers(0, 30)))
    array = np.sort(array) if rises else array
    whole = stored([array[:cut], array[cut:]], page).whole()
    assert (whole.dtype, whole.tobytes()) == (array.dtype, array.tobytes())


def test_only_the_pages_of_the_ranges_asked_for_are_unpacked():
    packed = stored([np.arange(1, 11)], page=3)
    packed.fill(np.array([2, 7, 9]), np.array([4, 7, 10]))
    assert packed.array.tolist() == [1, 2, 3, 4, 5, 6, 0, 0, 0, 10]
