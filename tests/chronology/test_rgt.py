import numpy as np
import pytest
from scipy import ndimage

from seiscore.chronology.ages import draft_ages
from seiscore.chronology.coarse_traces import coarsen, coarsen_box, gather
from seiscore.chronology.flattening import RgtOptions
from seiscore.chronology.spread import isochron_spread, other_solves
from seiscore.filters.interpolation import resample
from seiscore.modelling.deposition import BoundaryPlan
from seiscore.modelling.forward import model_survey
from seiscore.modelling.measures import age_errors
from seiscore.restoration.rgt import relative_geologic_time
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import tiles


def error(rgt, survey):
    return np.nanmean(age_errors(rgt, survey))


def along(rgt, surface):
    return resample(rgt, surface[..., None], sinc=False)[..., 0]


@pytest.fixture(scope="module")
def folded():
    return model_survey((31, 50, 96), seed=1, noise=0.3, ragged=True)


def test_folds_are_followed_to_a_fraction_of_a_sample(folded):
    rgt = relative_geologic_time(folded.seismic, live=folded.live)
    assert error(rgt, folded) < 0.2
    assert (np.diff(rgt[folded.live]) > 0).all()
    assert np.isnan(rgt[~folded.live]).all()


def test_the_number_of_threads_changes_nothing(folded, monkeypatch):
    results = []
    for threads in "1", "3":
        monkeypatch.setenv("SEISCORE_THREADS", threads)
        results.append(relative_geologic_time(folded.seismic, live=folded.live))
    np.testing.assert_array_equal(*results)


def test_correlations_cross_a_step_and_a_dead_zone_that_slopes_cannot():
    survey = model_survey((1, 180, 128), seed=2, noise=0.2)
    seismic, live = survey.seismic.copy(), np.ones((1, 180), bool)
    seismic[:, 90:] = np.roll(seismic[:, 90:], 6, axis=2)
    live[:, 82:98] = False
    horizon = survey.horizon(60.0) + 6 * (np.arange(180) >= 90)

    def scatter(correlations):
        return along(relative_geologic_time(seismic, live=live, correlations=correlations), horizon)[live].std()

    assert scatter(True) < 0.4 < 1.5 < scatter(False)


def test_age_jumps_by_the_hiatus_at_a_boundary():
    survey = model_survey((1, 200, 128), seed=3, unconformities=[BoundaryPlan(eroded=20)])
    boundary = survey.boundaries[0]
    rgt = relative_geologic_time(survey.seismic, boundaries=[boundary])
    jump = along(rgt, boundary + 1.5) - along(rgt, boundary - 1.5) - 3
    assert np.abs(jump - survey.hiatus[0]).mean() < 1.5
    assert error(rgt, survey) < 0.6 * error(relative_geologic_time(survey.seismic), survey)


def test_a_package_may_thicken_tenfold():
    beds, fine = ndimage.gaussian_filter1d(np.random.default_rng(1).laplace(size=4000), 4), np.arange(1600) / 10
    thickness = 6 + 54 * (0.5 + 0.5 * np.tanh(np.linspace(-2.5, 2.5, 400)))
    age = np.array([np.interp(fine, [0, 40, 40 + h, 200 + h], [0, 40, 100, 260]) for h in thickness])
    impedance = np.interp(age, np.arange(4000) / 10, beds)
    rgt = relative_geologic_time(ndimage.gaussian_filter1d(impedance, 18, order=2)[None, :, ::10])
    for level in 0.25, 0.5, 1.2:
        horizon = (40 + level * thickness if level < 1 else 48 + thickness)[None]
        ages = along(rgt, horizon)
        isochron = [np.interp(np.median(ages), trace, np.arange(160)) for trace in rgt[0]]
        assert np.percentile(np.abs(isochron - horizon[0]), 90) < 2.5


def test_other_solves_differ_where_a_block_has_skipped_a_cycle():
    coarse = coarsen(model_survey((1, 200, 128), seed=2, noise=0.2).seismic)
    age = draft_ages(coarse, RgtOptions()).age
    age[:, 75:] += coarse.period
    spread = isochron_spread(coarse, age, other_solves(coarse, RgtOptions()))[..., 25:100]
    assert spread[:, :65].mean() < 0.15 and spread[:, 85:].mean() == pytest.approx(1, abs=0.15)


def test_a_horizon_is_one_age_even_against_the_reflectors(folded):
    horizon = folded.horizon(48.0) + np.linspace(-3, 3, 50, dtype=np.float32)
    rgt = relative_geologic_time(folded.seismic, live=folded.live, horizons=[horizon])
    assert np.nanstd(along(rgt, horizon)) < 0.05
    assert (np.diff(rgt[folded.live]) > 0).all()
    assert np.nanstd(along(rgt, folded.horizon(85.0))) < 0.4


def test_crossing_horizons_are_refused_by_name(folded):
    level = np.full(folded.live.shape, 40, np.float32)
    with pytest.raises(SeiscoreError, match="'horizon 0' lies above 'horizon 2'"):
        relative_geologic_time(folded.seismic, horizons=[level, level + 30, level + np.linspace(-9, 9, 50)])


@pytest.mark.parametrize("shape", [(4, 5, 30), (1, 1, 40), (6, 6, 10), (1, 7, 2)])
def test_silence_is_level(shape):
    rgt = relative_geologic_time(np.zeros(shape))
    assert rgt - rgt[0, 0, 0] == pytest.approx(np.broadcast_to(np.arange(shape[2]), shape), abs=1e-3)


def test_the_coarse_traces_show_no_seam():
    seismic = model_survey((40, 50, 40), seed=4).seismic
    at_once, live = coarsen(seismic, period=8), np.ones((40, 50), bool)
    parts = [(box, coarsen_box(seismic, live, box, grid=at_once.grid, period=8)) for box in tiles(live.shape, (7, 11))]
    in_parts = gather(parts, grid=at_once.grid, samples=40, period=8)
    assert in_parts.traces == pytest.approx(at_once.traces, abs=1e-3)


def test_a_draft_from_every_second_node_is_as_good_as_one_from_all(monkeypatch):
    survey = model_survey((40, 48, 64), seed=3)
    coarse = coarsen(survey.seismic)
    direct = draft_ages(coarse, RgtOptions()).age
    monkeypatch.setattr("seiscore.chronology.ages.FEWEST_NODES", 8)
    thinned = draft_ages(coarse, RgtOptions()).age
    true = survey.horizon(32.0)[..., None]
    assert not np.array_equal(direct, thinned)
    assert resample(thinned, true, sinc=False).std() < max(1.2 * resample(direct, true, sinc=False).std(), 0.15)
