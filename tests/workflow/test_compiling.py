import numba
import numpy as np

from seiscore.filters.balance import balance
from seiscore.runtime import compiling


def test_the_notice_comes_once_and_only_when_something_is_compiled():
    told = []
    balance(np.ones((1, 2, 9), np.float32), period=4)
    with compiling.announced(told.append):
        balance(np.ones((1, 2, 9), np.float32), period=4)
        assert told == []
        numba.njit(lambda: 1)()
        numba.njit(lambda: 2)()
    assert told == [compiling.NOTICE]
