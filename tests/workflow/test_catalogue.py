import numpy as np
import pytest

from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow import pipeline
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.exchange import exportables
from seiscore.workflow.running import runner


def test_every_slice_of_every_volume_is_that_of_the_whole(interpreted_folder):
    catalogue = Catalogue(Store(interpreted_folder))
    assert {"seismic", "faults", "throw", "unconformities", "sequences", "rgt", "wheeler"} <= set(catalogue.names())
    for name in catalogue.names():
        whole, (low, high) = catalogue.volume(name)[...], catalogue.item(name).range
        assert low < high
        for axis in range(3):
            np.testing.assert_array_equal(catalogue.slice(name, axis, 33), whole.take(33, axis), name, strict=True)


def test_throw_is_in_the_vertical_unit_and_only_on_faults(interpreted_folder, small_survey):
    catalogue = Catalogue(Store(interpreted_folder))
    throw, labels = catalogue.volume("throw")[...], catalogue.volume("faults")[...]
    assert not throw[labels == 0].any()
    in_samples = np.nanmedian(catalogue.faults()[0].fault.throw)
    assert np.median(throw[labels == 1]) == pytest.approx(in_samples * small_survey.geometry.z.step, rel=0.15)


def test_a_cached_slice_gives_way_to_a_new_result(make_project, small_survey):
    store = make_project(small_survey.seismic[:8])
    catalogue = Catalogue(store)
    with pytest.raises(SeiscoreError, match="no volume 'planarity' yet"):
        exportables.find(catalogue, "planarity")
    runner.run(store, ["slopes"])
    first = catalogue.slice("planarity", 0, 4)
    assert catalogue.slice("planarity", 0, 4) is first
    pipeline.choose(store, {"slopes": {"lateral": 5}})
    runner.run(store, ["slopes"])
    assert abs(catalogue.slice("planarity", 0, 4) - first).max() > 0.05


def test_a_volume_being_read_outlives_the_run_that_replaces_it(make_project, small_survey):
    store = make_project(small_survey.seismic[:8])
    runner.run(store, ["slopes"])
    old = Catalogue(store).volume("planarity")
    folder, values = old.folder, old[...]
    runner.run(store, ["slopes"], force=True)
    np.testing.assert_array_equal(old[...], values)
    del old
    assert not folder.exists()


@pytest.mark.parametrize("offset", [0, 128])
def test_amplitudes_are_clipped_symmetrically_about_their_own_zero(make_project, offset):
    noise = np.random.default_rng(0).normal(offset, 10, (7, 60, 200))
    assert Catalogue(make_project(noise)).item("seismic").range == pytest.approx((offset - 26, offset + 26), abs=1)
