import numpy as np
import pytest

from seiscore.chronology.correlations import correlation_lags, distant_pairs, neighbour_pairs
from seiscore.chronology.shift_system import PairLags, ShiftSystem, Thickening, reweighted
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian

INDEX = np.arange(9 * 11).reshape(9, 11)
PLACES = np.argwhere(INDEX >= 0)
PAIRS = np.concatenate([neighbour_pairs(INDEX)[0], distant_pairs(INDEX, PLACES, 4, 4, np.random.default_rng(0))])
LEVELS = 7


def random(rows, seed):
    return np.random.default_rng(seed).uniform(0.1, 1, (rows, LEVELS)).astype(np.float32)


@pytest.mark.parametrize("kind", ["operator", "preconditioner"])
def test_symmetric_and_positive(kind):
    coupling = random(INDEX.size, 1)
    coupling[:, -1] = 0
    apply = getattr(ShiftSystem(PLACES, PAIRS), kind)(random(len(PAIRS), 2), coupling, 0.01 * random(INDEX.size, 3))
    x, y = random(INDEX.size, 4) - 0.55, random(INDEX.size, 5) - 0.55
    assert np.vdot(apply(x), y) == pytest.approx(np.vdot(x, apply(y)), rel=1e-3)
    assert np.vdot(apply(x), x) > 0


def test_reweighting_sheds_ties_that_skipped_a_cycle():
    truth = np.repeat(np.sin(PLACES.sum(axis=1, keepdims=True) / 3), LEVELS, axis=1).astype(np.float32)
    truth -= truth.mean()
    lag = truth[PAIRS[:, 1]] - truth[PAIRS[:, 0]]
    lag[::12] += 8
    measured, system = PairLags(PAIRS, lag, np.ones_like(lag)), ShiftSystem(PLACES, PAIRS)
    terms = Thickening(np.full_like(truth, 0.1), np.zeros_like(truth)), np.full_like(truth, 1e-6)
    plain = system.solve(measured, *terms, start=None, iterations=30)
    robust = system.solve(reweighted(measured, plain, 2.0), *terms, start=plain, iterations=30)
    spreads = [np.ptp(np.percentile(shifts - truth, [10, 90])) for shifts in (robust, plain)]
    assert spreads[0] < 0.1 < 1 < spreads[1]


def test_correlation_measures_a_fractional_lag_and_distrusts_a_stranger():
    noise = np.random.default_rng(0).standard_normal((2, 201)).astype(np.float32)
    trace, stranger = np.diff(gaussian(noise, (0, 1.5)), prepend=np.float32(0)) * 5
    flat = np.stack([trace, resample(trace, np.arange(201) - 5.4), stranger])
    measured = correlation_lags(flat, np.array([[0, 1], [0, 2]]), step=4, max_lag=10)
    assert measured.lag[0, 4:-4] == pytest.approx(-5.4, abs=0.15)
    assert measured.weight[1].mean() < 0.25 * measured.weight[0].mean()
