import numpy as np
import pytest

import seiscore
from seiscore.modelling.wells import modelled_depth, modelled_velocity


@pytest.fixture
def project(with_wells):
    with seiscore.open_project(with_wells) as opened:
        yield opened


def test_a_horizon_from_a_top_in_depth_is_the_modellers_and_honours_its_tops(project, small_survey):
    true = small_survey.horizon(0.6 * 96)
    found = project.wells.horizon("Marker")
    assert np.nanmedian(np.abs(project.geometry.z.index(found) - true)) < 0.5
    project.wells.velocity_from_wells()
    depths = modelled_depth(small_survey, modelled_velocity(small_survey))
    at = np.take_along_axis(depths, np.rint(np.nan_to_num(true)).astype(int)[..., None], 2)[..., 0] + 0 * true
    assert np.nanmedian(np.abs(project.wells.depth("Marker") - at)) < 5

    project.wells.velocity_from_function([(0, 1500)])
    for row in project.wells.residuals("Marker"):
        i, j = (
            round(float(axis.index(row[key])))
            for axis, key in zip(project.geometry.axes, ("inline", "crossline"), strict=False)
        )
        assert row["residual"] > 100 and project.surface("depth:Marker")[i, j] == pytest.approx(row["tvdss"], abs=0.1)


def test_at_2000_metres_a_second_a_volume_in_depth_is_the_volume_in_time(project, small_survey):
    project.wells.velocity_from_function([(0, 2000)])
    converted = project.volume("depth:seismic")[20]
    step = round((converted.shape[1] - 1) / 95)
    np.testing.assert_allclose(converted[:, step::step][:, :90], small_survey.seismic[20, :, 1:91], atol=0.05)


def test_a_spread_log_is_the_log_at_its_well_and_the_tops_have_small_misties(project):
    project.wells.spread("GR")
    _, z, values = project.wells.log("West-1", "GR").T
    at_well = np.interp(project.geometry.z.values, z, values)
    assert np.corrcoef(project.volume("GR")[12, 7][5:-5], at_well[5:-5])[0, 1] > 0.9
    assert np.nanmedian([abs(row["mistie"]) for row in project.wells.misties()]) < 4


def test_a_well_outside_the_survey_is_kept_with_a_warning(project, tmp_path):
    (tmp_path / "tops.csv").write_text("Name,MD (m)\n=Salt,900\n")
    with pytest.warns(UserWarning) as said:
        project.wells.add("Far", tops=tmp_path / "tops.csv", head=(0, 0), datum=10)
    assert any("outside the survey" in str(one.message) for one in said)
    assert project.wells.tops("Far")[0]["tvdss"] == 890
    assert "'=Salt" in project.export("Far:tops", tmp_path / "out.csv")[0].read_text("utf-8-sig")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_volve_ties_its_trace(field_data, tmp_path):
    folder = field_data / "wells" / "volve"
    files = {"logs": "15_9-19.csv", "path": "volve_path_15_9-19_A.txt", "checkshots": "volve_checkshot_15_9_19A.txt"}
    with seiscore.import_survey(folder / "volve_5_9_19A_Seismic_0_0.sgy", tmp_path / "volve") as project:
        project.wells.add("A", head=(437506.0, 6477887.5), datum=25, **{k: folder / v for k, v in files.items()})
        report = project.wells.tie("A")
    assert report.correlation > 0.7 and not report.forced
