"""Tracts proposed from the seismic of a lens of sediment that advances, steps back, and advances again."""

import numpy as np
import pytest

import seiscore

TRACES, SAMPLES, PERIOD = 600, 280, 7
COVER, BEDS, BASEMENT = 24, 120, 200
"""The numbers of even beds above the lens, of its own, and of even ones below."""
TURNS = {0: 440, 45: 220, 75: 350, 120: 150}
"""The trace of the depocentre at each of these beds, which count down from the lens's youngest."""
CENTRE, NEAR = 300, 3  # a trace, and beds


def bed_depths():
    centres = np.interp(np.arange(BEDS) + 0.5, list(TURNS), list(TURNS.values()))
    lens = 0.4 + 1.9 * np.exp(-(((np.arange(TRACES) - centres[:, None]) / 100) ** 2))
    return np.cumsum(np.vstack([np.ones((COVER, TRACES)), lens, np.ones((BASEMENT, TRACES))]), axis=0)


def dip_section():
    reflectivity, traces = np.random.default_rng(0).standard_normal(COVER + BEDS + BASEMENT), []
    for depths in bed_depths().T:
        lags = np.pi / PERIOD * (np.arange(SAMPLES)[:, None] - depths)
        traces.append(((1 - 2 * lags**2) * np.exp(-(lags**2))) @ reflectivity)
    return np.array(traces, np.float32)


def imported(seismic, folder):
    np.save(folder / "survey.npy", seismic)
    return seiscore.import_survey(folder / "survey.npy", folder / "project")


def interpreted(seismic, folder):
    project = imported(seismic, folder)
    project.run("rgt", parameters={"rgt": {"unfaulting": False, "unconformities": False}})
    return project


def ages_of_beds(rgt):
    """From a trace of RGT at `CENTRE`: the age at the top of each bed of the lens, and at its base."""
    return np.interp(bed_depths()[COVER - 1 : COVER + BEDS, CENTRE], np.arange(SAMPLES), rgt)


def assert_follows_the_lens(tracts, rgt):
    assert [tract["name"] for tract in tracts] == ["Highstand", "Transgressive", "Highstand"]
    ages = [[tract["youngest"], tract["oldest"]] for tract in tracts]
    top, *turns, base = np.interp(np.ravel(ages), ages_of_beds(rgt), np.arange(BEDS + 1))
    np.testing.assert_allclose(turns, [45, 45, 75, 75], atol=NEAR)
    # The wavelet blurs the change from even beds to the lens.
    np.testing.assert_allclose([top, base], [0, BEDS], atol=PERIOD)


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    with interpreted(dip_section(), tmp_path_factory.mktemp("line")) as project:
        yield project


def test_the_tracts_change_where_the_depocentre_turns(line):
    assert_follows_the_lens(line.study.propose_tracts(), line.volume("rgt")[0, CENTRE])


def test_the_basin_may_lie_at_either_end(tmp_path):
    with interpreted(dip_section()[::-1], tmp_path) as project:
        assert_follows_the_lens(project.study.propose_tracts(), project.volume("rgt")[0, TRACES - 1 - CENTRE])


def test_they_take_the_place_of_earlier_tracts_and_are_saved(line):
    line.study.set_tracts([(60, "Mine"), (90, "")])
    proposed = line.study.propose_tracts()
    with seiscore.open_project(line.path, writable=False) as reader:
        assert reader.study.tracts() == proposed and "Mine" not in [tract["name"] for tract in proposed]
        assert proposed[0]["colour"] == proposed[2]["colour"] != proposed[1]["colour"]
        depths = bed_depths()[COVER - 1 + np.array([45, 75]), CENTRE]
        label = reader.volume("tracts")[0, CENTRE, round(depths.mean())]
        assert reader.surface(f"tract-{label}:thickness")[0, CENTRE] == pytest.approx(4 * np.ptp(depths), rel=0.1)


def test_only_the_ages_asked_for_are_divided(line):
    ages = ages_of_beds(line.volume("rgt")[0, CENTRE])
    tracts = line.study.propose_tracts(ages_within=(ages[10], ages[60]))
    assert [tract["name"] for tract in tracts] == ["Highstand", "Transgressive"]
    ends = [tracts[0]["youngest"], tracts[0]["oldest"], tracts[1]["oldest"]]
    np.testing.assert_allclose(np.interp(ends, ages, np.arange(BEDS + 1)), [10, 45, 60], atol=NEAR)


def test_in_a_volume_a_dip_section_serves_and_a_strike_section_does_not(tmp_path):
    with interpreted(dip_section()[:, None].repeat(6, axis=1), tmp_path) as project:
        for strike in ({}, {"inline": 200}):
            with pytest.raises(seiscore.SeiscoreError, match="dip section"):
                project.study.propose_tracts(**strike)
        assert_follows_the_lens(project.study.propose_tracts(crossline=3), project.volume("rgt")[CENTRE, 2])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"inline": 1, "crossline": 5}, "only one"),
        ({"inline": 7}, "no inline 7"),
        ({"ages_within": (60, 63)}, "too few beds"),
    ],
)
def test_a_mistake_is_refused_and_the_tracts_stay(line, options, cause):
    line.study.set_tracts([(60, "Mine"), (90, "")])
    with pytest.raises(seiscore.SeiscoreError, match=cause):
        line.study.propose_tracts(**options)
    assert [tract["name"] for tract in line.study.tracts()] == ["Mine"]


def test_without_rgt_it_is_refused(tmp_path):
    with imported(dip_section(), tmp_path) as project, pytest.raises(seiscore.SeiscoreError, match="rgt"):
        project.study.propose_tracts()
