import numpy as np
import pytest

from seiscore.runtime.rows import by_rows, converted


@pytest.mark.parametrize("shape", [(0, 5), (1, 400, 500), (1001, 499), (7, 300, 300)])
def test_rows_give_what_the_whole_array_does(shape):
    one, other = np.random.default_rng(0).standard_normal((2, *shape), np.float32)
    assert np.array_equal(by_rows(lambda x, y: np.cumsum(x, axis=-1) * y, one, other), np.cumsum(one, axis=-1) * other)
    half = converted(one[::-1], np.float16)
    assert half.dtype == np.float16
    assert np.array_equal(half, one[::-1].astype(np.float16))
