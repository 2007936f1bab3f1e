import gc

import numpy as np

import seiscore
from seiscore import methods
from seiscore.survey import lazy


def test_the_wheeler_volume_has_no_files_and_is_that_of_the_stored_rgt_in_any_tiles(interpreted_folder, monkeypatch):
    monkeypatch.setattr(lazy, "_TILE_TRACES", 40 * 24)
    monkeypatch.setattr(lazy, "_KEPT_BYTES", 1)
    with seiscore.open_project(interpreted_folder, writable=False) as project:
        seismic = np.where(project.volume("mask")[...], np.nan, project.volume("seismic")[...])
        expected = methods.wheeler_volume(seismic, project.volume("rgt")[...], project.ages())
        np.testing.assert_array_equal(project.volume("wheeler")[...], expected)
        np.testing.assert_array_equal(project.volume("wheeler")[7, 20:30, 40:50], expected[7, 20:30, 40:50])
    stored = {path.stem for path in interpreted_folder.rglob("*.zarr")}
    assert "rgt" in stored and not stored & {"wheeler", "smoothed", "unfaulted"}


def test_a_stale_volume_keeps_what_it_was_made_from_until_its_stage_runs_again(interpreted_copy):
    def folders():
        return len(list(interpreted_copy.glob("results/slopes-*")))

    with seiscore.open_project(interpreted_copy) as project:
        before = project.volume("smoothed")[5]
        project.run("slopes", parameters={"slopes": {"lateral": 8}})
    with seiscore.open_project(interpreted_copy) as project:
        assert project.stages()["throws"] == "stale" and folders() == 2
        np.testing.assert_array_equal(project.volume("smoothed")[5], before)
        project.run("throws")
        assert not np.array_equal(project.volume("smoothed")[5], before, equal_nan=True)
    gc.collect()
    assert folders() == 1
