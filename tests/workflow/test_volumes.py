import numpy as np
import pytest

from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.planning import pipeline, runner
from seiscore.workflow.survey import Survey


def test_every_slice_of_every_volume_is_that_of_the_whole(interpreted_folder):
    survey = Survey(Store(interpreted_folder))
    assert {"seismic", "faults", "throw", "unconformities", "sequences", "rgt", "wheeler"} <= set(
        survey.volumes.names()
    )
    for name in survey.volumes.names():
        whole, (low, high) = survey.volumes.read(name)[...], survey.volumes.info(name).range
        assert low < high
        for axis in range(3):
            np.testing.assert_array_equal(survey.volumes.slice(name, axis, 33), whole.take(33, axis), name, strict=True)


def test_throw_is_in_the_vertical_unit_and_only_on_faults(interpreted_folder, small_survey):
    survey = Survey(Store(interpreted_folder))
    throw, labels = survey.volumes.read("throw")[...], survey.volumes.read("faults")[...]
    assert not throw[labels == 0].any()
    in_samples = np.nanmedian(survey.faults.all()[0].fault.throw)
    assert np.median(throw[labels == 1]) == pytest.approx(in_samples * small_survey.geometry.z.step, rel=0.15)


def test_a_cached_slice_gives_way_to_a_new_result(make_project, small_survey):
    store = make_project(small_survey.seismic[:8])
    survey = Survey(store)
    with pytest.raises(SeiscoreError, match="no volume 'planarity' yet"):
        survey.items.find("planarity")
    runner.run(store, ["slopes"])
    first = survey.volumes.slice("planarity", 0, 4)
    assert survey.volumes.slice("planarity", 0, 4) is first
    pipeline.choose(store, {"slopes": {"lateral": 5}})
    runner.run(store, ["slopes"])
    assert abs(survey.volumes.slice("planarity", 0, 4) - first).max() > 0.05


def test_a_volume_being_read_outlives_the_run_that_replaces_it(make_project, small_survey):
    store = make_project(small_survey.seismic[:8])
    runner.run(store, ["slopes"])
    old = Survey(store).volumes.read("planarity")
    folder, values = old.folder, old[...]
    runner.run(store, ["slopes"], force=True)
    np.testing.assert_array_equal(old[...], values)
    del old
    assert not folder.exists()


@pytest.mark.parametrize("offset", [0, 128])
def test_amplitudes_are_clipped_symmetrically_about_their_own_zero(make_project, offset):
    noise = np.random.default_rng(0).normal(offset, 10, (7, 60, 200))
    assert Survey(make_project(noise)).volumes.info("seismic").range == pytest.approx((offset - 26, offset + 26), abs=1)
