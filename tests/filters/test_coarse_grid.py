import numpy as np
import pytest

from seiscore.filters.coarse_grid import CoarseGrid, Upsampled
from seiscore.survey.arrays import full_box


@pytest.mark.parametrize("shape", [(300, 300), (401, 701), (2005, 1402), (9000, 9000)])
def test_the_spacing_owes_nothing_to_the_size_of_the_survey(shape):
    assert CoarseGrid.of(shape).spacing == (4, 4)
    assert CoarseGrid.of(shape, 2, scale=(1, 3)).spacing == (2, 6)


def test_a_survey_of_a_few_lines_keeps_them_all():
    assert CoarseGrid.of((5, 900)).spacing == (1, 4)


def test_upsampling_is_exact_on_a_plane_even_past_the_last_node():
    i, j = np.indices((8, 12))
    plane, grid = (2.0 * i - 0.5 * j)[..., None], CoarseGrid((8, 12), (3, 2))
    assert Upsampled(grid.at_nodes(plane), grid)[full_box((8, 12))] == pytest.approx(plane, abs=1e-5)
