import numpy as np
import pytest
from scipy import ndimage

from seiscore.filters.box import box_means


@pytest.mark.parametrize("sizes", [(1, 1), (3, 4), (15, 25)])
@pytest.mark.parametrize("reflect", [False, True])
def test_the_means_are_scipys(sizes, reflect):
    grids = np.random.default_rng(0).normal(size=(2, 5, 40))
    expected = ndimage.uniform_filter(grids, (1, *sizes), mode="reflect" if reflect else "constant")
    np.testing.assert_allclose(box_means(grids, sizes, reflect=reflect), expected, atol=1e-12)
