"""Wells in flat beds at 2000 m/s, where a metre is a millisecond, and whose checkshots are early by a known time."""

import numpy as np
import pytest

import seiscore

EARLY = 12.0  # ms
TOPS = {"Sand": 950.0, "Chalk": 1150.0}


@pytest.fixture
def project(tmp_path):
    depths, times = np.arange(700.0, 1400), np.arange(800.0, 1300, 4)
    density = 2.3 + 0.1 * np.random.default_rng(0).standard_normal(len(depths) // 7).repeat(7)
    lags = np.pi * 0.03 * (times[:, None] - (depths[1:] - 0.5 + EARLY))
    trace = ((1 - 2 * lags**2) * np.exp(-(lags**2))) @ np.diff(np.log(density))
    np.save(tmp_path / "survey.npy", np.tile(trace, (12, 12, 1)))
    tables = {
        "logs": ("MD (m),DT (us/m),RHOB (g/cm3)", [(md, 500, rho) for md, rho in zip(depths, density, strict=True)]),
        "checkshots": ("MD (m),TWT (ms)", [(md, md) for md in depths[::50]]),
        "tops": ("Name,MD (m)", TOPS.items()),
    }
    files = {part: tmp_path / f"{part}.csv" for part in tables}
    for part, (header, rows) in tables.items():
        files[part].write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    layout = {"first_z": 800, "bin_size": 25, "xy_unit": "m"}
    with seiscore.import_survey(tmp_path / "survey.npy", tmp_path / "project", **layout) as opened:
        for name, trace in (("A", (3, 3)), ("B", (8, 8))):
            opened.wells.add(name, head=tuple(map(float, opened.geometry.to_world(*trace))), datum=0, **files)
        yield opened


def delays(project, well):
    """How much later each top lies than the checkshots say."""
    return [row["z"] - TOPS[row["name"]] for row in project.wells.tops(well)]


def tie(project, well):
    return project.wells.tie(well, phase=False, stretch=False)


def test_untying_gives_back_the_checkshots_times_in_that_well_alone(project):
    for well in "AB":
        tie(project, well)
        assert delays(project, well) == pytest.approx([EARLY, EARLY], abs=1)
    project.wells.untie("A")
    with seiscore.open_project(project.path, writable=False) as reader:
        for opened in (project, reader):
            assert delays(opened, "A") == pytest.approx([0, 0], abs=1e-6)
            assert delays(opened, "B") == pytest.approx([EARLY, EARLY], abs=1)


def test_it_undoes_a_stretched_tie_and_keeps_the_logs(project):
    before = project.wells.log("A", "RHOB")
    project.wells.tie("A")
    assert np.median(project.wells.log("A", "RHOB")[:, 1] - before[:, 1]) == pytest.approx(EARLY, abs=2)
    project.wells.untie("A")
    after = project.wells.log("A", "RHOB")
    np.testing.assert_array_equal(after, before)
    np.testing.assert_allclose(after[:, 1], after[:, 0], atol=1e-6)


def test_the_well_ties_again_as_it_did(project):
    first = tie(project, "A")
    project.wells.untie("A")
    assert tie(project, "A") == first


def test_the_velocity_model_keeps_the_tie_until_it_is_built_again(project):
    project.pick("Level", [(6, 6, 1000)])
    for well in "AB":
        tie(project, well)
    project.wells.velocity_from_wells([])
    for well in "AB":
        project.wells.untie(well)
    np.testing.assert_allclose(project.wells.depth("Level"), 1000 - EARLY, atol=1)
    project.wells.velocity_from_wells([])
    np.testing.assert_allclose(project.wells.depth("Level"), 1000, atol=0.1)


def test_a_well_that_was_never_tied_is_left_as_it_is(project):
    before = project.wells.tops("A")
    project.wells.untie("A")
    assert project.wells.tops("A") == before and project.wells.names() == ["A", "B"]


def test_an_unknown_well_and_a_reader_are_refused(project):
    tie(project, "A")
    with pytest.raises(seiscore.SeiscoreError, match="no well called 'C'"):
        project.wells.untie("C")
    with seiscore.open_project(project.path, writable=False) as reader, pytest.raises(seiscore.SeiscoreError):
        reader.wells.untie("A")
    assert delays(project, "A") == pytest.approx([EARLY, EARLY], abs=1)
