import numpy as np
import pytest

from seiscore.filters.interpolation import resample
from seiscore.modelling.measures import age_errors
from seiscore.project.store import Store
from seiscore.project.work import Horizon
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.planning import pipeline, runner
from seiscore.workflow.survey import Survey


@pytest.fixture
def store(interpreted_copy):
    with Store(interpreted_copy, writable=True) as opened:
        yield opened


def volume(store, name="rgt"):
    return Survey(store).volumes.read(name)[:, :, :]


def constrain(store, name, depth, **options):
    store.save_work(
        store.work.with_horizon(Horizon(name, imported=store.keep_surface(depth), use_in_rgt=True, **options))
    )


def test_confidence_is_low_where_age_is_wrong(store, small_survey):
    errors, confidence = age_errors(volume(store), small_survey), volume(store, "rgt-confidence")
    assert np.nanmean(confidence[errors > 1]) < np.nanmean(confidence[errors < 0.3]) - 0.05


def test_a_horizon_is_honoured_and_a_warm_start_equals_a_cold_one(store, small_survey):
    horizon = small_survey.horizon(20.0) + np.linspace(-2, 2, 72, dtype=np.float32)
    assert np.nanstd(resample(volume(store), horizon[..., None], sinc=False)) > 0.8
    constrain(store, "Top", horizon)
    runner.run(store, ["rgt"])
    warm = volume(store)
    along = resample(warm, horizon[..., None], sinc=False)
    assert np.nanpercentile(np.abs(along - np.nanmedian(along)), 95) < 0.1
    for reweighting in False, True:
        pipeline.choose(store, {"rgt": {"reweighting": reweighting}})
        runner.run(store, ["rgt"])
    np.testing.assert_array_equal(volume(store), warm)


def test_the_users_boundaries_lower_the_error(store, small_survey):
    before = np.nanmean(age_errors(volume(store), small_survey))
    for index, boundary in enumerate(small_survey.boundaries):
        constrain(store, f"Boundary {index}", boundary, boundary=True)
    runner.run(store, ["rgt"])
    assert np.nanmean(age_errors(volume(store), small_survey)) < 0.8 * before


def test_crossing_horizons_are_named_and_the_old_result_stays(store, small_survey):
    before, level = volume(store), np.full(small_survey.live.shape, 30, np.float32)
    constrain(store, "Top Chalk", level)
    constrain(store, "Base Sand", level + np.linspace(-8, 8, 72, dtype=np.float32))
    with pytest.raises(SeiscoreError, match="'Top Chalk' lies above 'Base Sand'"):
        runner.run(store, ["rgt"])
    np.testing.assert_array_equal(volume(store), before)


def test_slopes_alone_need_no_fault_stage_and_do_worse(store, make_project, small_survey):
    bare = make_project(small_survey.seismic, live=small_survey.live)
    pipeline.choose(bare, {"rgt": {"correlations": False, "unfaulting": False, "unconformities": False}})
    runner.run(bare, ["rgt"])
    assert bare.state("faults") == "not run"
    assert np.nanmean(age_errors(volume(store), small_survey)) < np.nanmean(age_errors(volume(bare), small_survey))
