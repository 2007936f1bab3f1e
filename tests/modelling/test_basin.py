import numpy as np

from seiscore.filters.spectrum import dominant_period
from seiscore.modelling.basin.faulting import BasinFault
from seiscore.modelling.basin.restoring import deform
from seiscore.modelling.basin.strata import deposit
from seiscore.modelling.basin.survey import model_basin

LINE = 1, 256, 128


def test_a_seed_decides_the_basin():
    first, again, other = (model_basin((12, 16, 48), seed=seed).seismic for seed in (5, 5, 6))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_basins_have_the_periods_they_state_and_throws_from_none_to_very_large():
    basins = [model_basin(LINE, seed=seed) for seed in range(60)]
    ratios = [dominant_period(np.nan_to_num(basin.seismic)) / basin.period for basin in basins]
    assert 0.8 < np.median(ratios) < 1.25
    largest = [np.abs(basin.throw).max() for basin in basins]
    assert min(largest) == 0 and max(largest) > 100
    assert all(not basin.fault[np.isnan(basin.seismic)].any() for basin in basins)


def test_beds_are_laid_down_in_order_with_hiatuses_unless_conformable():
    def largest_step(seed, **options):
        steps = np.diff(deposit(np.random.default_rng(seed), LINE, **options).age[..., 4:-4])
        assert steps.min() >= 0
        return steps.max()

    assert max(largest_step(seed, conformable=True) for seed in range(5)) < 2
    assert max(largest_step(seed) for seed in range(5)) > 10


def test_a_bed_is_dropped_by_the_throw_that_is_stated():
    strata = deposit(np.random.default_rng(0), (1, 64, 128), conformable=True)
    plain = dict.fromkeys(("lean", "listric", "bend", "corrugation", "taper", "drag", "damage_width", "smear_dip"), 0)
    large = dict.fromkeys(("wavelength", "half_length", "half_height", "reach", "drag_width"), 1e4)
    fault = BasinFault(0, 31.5, 32, np.pi / 2, throw=9, hanging_share=1, **plain, **large)
    whole, cut = (deform(strata, (1, 64, 64), faults, np.zeros((1, 64)), 0) for faults in ([], [fault]))
    np.testing.assert_allclose(cut.age[0, :30], whole.age[0, :30])
    np.testing.assert_allclose(cut.age[0, 34:, 9:], whole.age[0, 34:, :-9])
    assert cut.fault[0, 31:33].min() > 0.8 and cut.fault[0, :26].max() == 0
