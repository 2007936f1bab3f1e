"""The answer depends on the rocks, and on nothing that is masked."""

import numpy as np
import pyproj
import pytest
from scipy import signal

import seiscore
from seiscore.io.exports import write_volume
from seiscore.methods import model_survey
from seiscore.survey.geometry import Axis, Geometry

SHAPE = 24, 56, 112


@pytest.fixture(scope="module")
def survey():
    return model_survey(SHAPE, seed=5, faults=1, folding=0.5)


@pytest.fixture
def imported(tmp_path):
    projects = []

    def make(values, **layout):
        np.save(path := tmp_path / f"{len(projects)}.npy", values)
        projects.append(seiscore.import_survey(path, path.with_suffix(""), **layout))
        return projects[-1]

    yield make
    for project in projects:
        project.close()


def throw_of(project):
    return np.nanmedian(next(iter(project.faults().values())).throw) * project.geometry.z.step


def spoilt(seismic):
    values = seismic.copy()
    values[..., :9], values[5, 7, 60], values[9, 40, 30], values[15, 12, 80] = -999.25, 1e9, np.nan, 1e30
    return values


@pytest.mark.parametrize(
    ("change", "interval"),
    [
        (spoilt, 4),
        (lambda seismic: 6000 + 20 * np.arange(SHAPE[2]) + 150 * np.cumsum(seismic, axis=2), 4),
        (lambda seismic: signal.resample_poly(seismic, 4, 1, axis=2), 1),
        (lambda seismic: signal.resample_poly(seismic, 3, 1, axis=1), 4),
    ],
    ids=["nulls and spikes", "impedance", "oversampled", "oblong bins"],
)
def test_the_same_rocks_in_another_form_give_the_same_fault_and_ages(imported, survey, change, interval):
    project = imported(change(survey.seismic), interval=interval)
    project.run()
    assert len(project.faults()) == 1
    assert throw_of(project) == pytest.approx(4 * np.median(survey.throw[survey.fault_labels > 0]), abs=2)
    across, down = np.divide(project.geometry.shape, SHAPE)[1:].astype(int)
    rgt, true = project.volume("rgt")[:, ::across, ::down], survey.horizon(60)
    i, j = np.nonzero(np.isfinite(true))
    ages = rgt[i, j, true[i, j].astype(int)] / down + true[i, j] % 1
    assert np.mean(np.abs(ages - np.median(ages)) < 1) > 0.95
    assert np.median(np.diff(project.volume("rgt")[3])) == pytest.approx(1, abs=0.1)


def test_the_imported_seismic_keeps_its_spikes_and_gives_zero_for_nulls(imported, survey):
    values = spoilt(survey.seismic)
    project = imported(values)
    np.testing.assert_array_equal(project.volume("seismic")[...], np.where(np.abs(values) < 1e29, values, 0))
    project.run("conditioning")
    np.testing.assert_array_equal(project.volume("mask")[...], values != survey.seismic)


def marine(seismic):
    seabed = np.broadcast_to(30 + 0.1 * np.arange(SHAPE[1]), SHAPE[:2])
    below = np.arange(SHAPE[2]) - seabed[..., None]
    phase = (np.pi * below / 8) ** 2
    return seabed, np.where(below > 4, seismic, 0.05 * seismic) + 6 * (1 - 2 * phase) * np.exp(-phase)


def assert_left_out(project, masked):
    assert project.volume("mask")[...][masked].all()
    for name in "faults", "unconformities", "fault-likelihood", "unconformity-likelihood", "rgt-confidence":
        assert not np.nan_to_num(project.volume(name)[...])[masked].any(), name
    assert np.nanmedian(project.volume("rgt-confidence")[...][~masked]) > 0.4


def test_the_water_is_found_at_import_and_holds_nothing(imported, survey):
    seabed, seismic = marine(survey.seismic)
    project = imported(seismic)
    assert np.abs(project.surface("Seabed") / 4 - seabed).max() < 0.3
    project.run()
    assert_left_out(project, np.arange(SHAPE[2]) < seabed[..., None] - 0.5)
    age = float(project.volume("rgt")[10, 10, 15])
    assert np.isnan(project.volume("wheeler")[10, 10, round(float(project.ages().index(age)))])
    assert np.isnan(project.surface(f"age:{age}")).all()


def test_a_click_corrects_only_the_wrong_patch_of_the_seabed(imported, survey):
    seabed, seismic = marine(survey.seismic)
    seismic[6:16, 20:32] += np.roll(seismic, -16, axis=2)[6:16, 20:32] * (np.arange(SHAPE[2]) < 22)
    project = imported(seismic)
    before = project.surface("Seabed") / 4
    assert before[10, 25] < seabed[10, 25] - 10
    project.run("conditioning")
    after = project.pick("Seabed", [(11, 26, 4 * seabed[10, 25])], snap="peak", add=True) / 4
    assert np.abs(after - seabed).max() < 1
    right = np.abs(before - seabed) < 1
    np.testing.assert_array_equal(after[right], before[right])
    assert project.stages()["conditioning"] == "stale"


def test_what_the_user_excludes_holds_nothing_and_comes_back(imported, survey):
    project = imported(survey.seismic)
    base = project.pick("Basement", [(5, 5, 320)]) / 4
    project.exclude("Basement", "below")
    project.exclude_outside([(1, 1), (24, 1), (24, 45), (1, 45)])
    project.run()
    masked = (np.arange(SHAPE[2]) > base[..., None]) | (np.arange(SHAPE[1]) > 44)[:, None]
    assert_left_out(project, masked)
    assert project.volume("mask")[...][~masked].mean() < 0.01
    assert np.isnan(project.volume("wheeler")[:, 45:]).all()
    project.pick("Deep", [(5, 5, 400)])
    assert np.nanmax(project.surface("Deep:confidence")) == 0
    project.exclude("Basement", None)
    project.exclude_outside(None)
    assert project.run("conditioning") == ["conditioning"]
    assert not project.volume("mask")[...].any()


def test_an_added_volume_is_sliced_put_by_age_and_interpreted(imported, survey, tmp_path):
    project, far = imported(np.broadcast_to(survey.seismic[:1, :1], SHAPE)), "Far ../stack"
    np.save(tmp_path / "far.npy", 7 * survey.seismic)
    project.add_volume(far, tmp_path / "far.npy")
    project.run("faults")
    assert not project.faults()
    project.run(parameters={"conditioning": {"volume": far}})
    assert len(project.faults()) == 1
    np.testing.assert_array_equal(project.volume(f"wheeler:{far}")[...], project.volume("wheeler")[...])
    assert np.nanstd(project.volume("wheeler")[3]) == pytest.approx(
        7 * np.nanstd(project.volume("wheeler:seismic")[3]), rel=0.3
    )
    project.pick("Top", [(4, 4, 200)])
    assert project.surface(f"Top:{far}")[3, 3] == pytest.approx(7 * survey.seismic[3, 3, 50], abs=1e-3)
    np.testing.assert_array_equal(project.surface(f"age:50:{far}"), project.surface("age:50:amplitude"))
    with pytest.raises(seiscore.SeiscoreError, match="set to use"):
        project.remove_volume(far)
    project.run("conditioning", parameters={"conditioning": {"volume": "seismic"}})
    project.remove_volume(far)
    assert far not in project.items()
    assert project.stages()["wheeler"] == "stale"


def test_a_file_is_placed_by_its_line_numbers_or_refused_with_the_cause(imported, survey, tmp_path):
    project, path = imported(survey.seismic), tmp_path / "part.sgy"
    write_volume(path, survey.seismic[4:9, :, 10:], Geometry(Axis(5, 1, 5), Axis(1, 1, 56), Axis(40, 4, 102)))
    with pytest.warns(UserWarning, match="5 of the survey's 24 inlines|102 of"):
        project.add_volume("Part", path)
    expected = np.full(SHAPE, np.nan, np.float32)
    expected[4:9, :, 10:] = survey.seismic[4:9, :, 10:]
    np.testing.assert_array_equal(project.volume("Part")[...], expected)
    write_volume(path, survey.seismic, Geometry(Axis(500, 1, 24), Axis(1, 1, 56), Axis(0, 4, 112)))
    for name, cause in ("Other", "inlines of part.sgy run from 500"), ("rgt", "another item"), ("a:b", "colon"):
        with pytest.raises(seiscore.SeiscoreError, match=cause):
            project.add_volume(name, path)
    with pytest.raises(seiscore.SeiscoreError, match="Choose from: seismic, Part"):
        project.run(parameters={"conditioning": {"volume": "Other"}})


def test_one_section_of_rgt_comes_from_the_coarse_solution_alone(imported, survey):
    project = imported(signal.resample_poly(survey.seismic, 2, 1, axis=2))
    project.pick("Top", [(4, 4, 400)], use_in_rgt=True)
    project.run("rgt")
    stored = project.volume("rgt")[7]
    for chunk in project.path.glob("results/rgt-*/*.zarr/c.*"):
        chunk.unlink()
    np.testing.assert_allclose(project.evaluated_rgt()[7], stored, atol=0.02)


def test_the_coordinate_system_and_datum_are_kept(imported, survey):
    project = imported(survey.seismic, crs=23031, datum=12.5, bin_size=25)
    assert (project.geometry.crs, project.geometry.datum, project.geometry.domain) == ("EPSG:23031", 12.5, "time")
    for wrong, cause in ("EPSG:0", "not a coordinate system"), ("EPSG:2277", "counts in US survey foot"):
        with pytest.raises(seiscore.SeiscoreError, match=cause):
            project.set_reference(crs=wrong)
    project.set_reference(crs=pyproj.CRS(32631).to_wkt())
    with seiscore.open_project(project.path, writable=False) as again:
        assert (again.geometry.crs, again.geometry.datum) == ("EPSG:32631", 12.5)
