import numpy as np
import pytest
from scipy import ndimage

from seiscore.chronology.correlations import correlation_lags
from seiscore.filters.interpolation import peak_shift, resample
from seiscore.filters.peaks import parabolic_shift
from seiscore.filters.solvers import conjugate_gradients
from seiscore.filters.warping import find_paths
from seiscore.runtime.vectors import LANES


def cheapest(errors, penalty=0.0):
    """In one lane, with noise in the others."""
    lanes, paths = (
        np.random.default_rng(0).random((*errors.shape, LANES), np.float32),
        np.empty((len(errors), LANES), int),
    )
    lanes[..., 5] = errors
    find_paths(lanes, np.float32(penalty), np.empty_like(lanes), paths)
    return paths[:, 5]


def test_warping_recovers_a_known_stretch_to_a_fraction_of_a_sample():
    other = ndimage.gaussian_filter1d(np.random.default_rng(1).standard_normal(400), 2, order=1)
    t = np.arange(400.0)
    lag, other = 6 * np.sin(t / 60), other / other.std()
    flat = np.array([resample(other, t + lag), other], np.float32)
    found = -correlation_lags(flat, np.array([[0, 1]]), step=4, max_lag=10).lag[0]
    assert np.abs(found - lag[::4])[5:-5].mean() < 0.25


def test_a_penalty_keeps_the_path_from_a_small_saving():
    errors = np.ones((9, 5))
    errors[:, 2], errors[4, 3] = 0.5, 0.0
    assert cheapest(errors)[4] == 3
    assert cheapest(errors, penalty=1.0).tolist() == [2] * 9


def test_a_parabola_places_a_peak_between_samples_for_arrays_and_in_kernels():
    values = -np.square(np.arange(-1, 2)[:, None] - [-0.4, 0.0, 0.3, 0.9])
    assert parabolic_shift(*values) == pytest.approx([-0.4, 0.0, 0.3, 0.5])
    assert peak_shift(*values[:, 3], 1.0) == pytest.approx(0.9)
    assert peak_shift(*-values[:, 2], 0.5) == 0


def test_sinc_is_exact_where_a_straight_line_is_not():
    depths = np.linspace(10, 50, 333)
    trace, wanted = np.sin(1.5 * np.arange(60)), np.sin(1.5 * depths)
    assert resample(trace, depths) == pytest.approx(wanted, abs=0.01)
    assert resample(trace, depths, sinc=False) == pytest.approx(np.interp(depths, np.arange(60), trace), abs=1e-4)
    assert resample(trace, np.array([-5, np.nan, 99])) == pytest.approx([0, np.nan, trace[-1]], abs=1e-6, nan_ok=True)


def test_a_preconditioner_solves_in_few_steps_what_plain_iteration_cannot():
    rng = np.random.default_rng(2)
    diagonal = np.geomspace(1, 1e4, 50)
    mixing = 0.05 * rng.standard_normal((50, 50))
    matrix, truth = np.diag(diagonal) + mixing @ mixing.T, rng.standard_normal(50)

    def error(**options):
        found = conjugate_gradients(lambda x: matrix @ x, matrix @ truth, tolerance=1e-8, iterations=8, **options)
        return np.abs(found - truth).max()

    assert error(preconditioner=lambda r: r / diagonal) < 1e-3 < 0.1 < error()
    assert error(start=truth) < 1e-3
