import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import ndimage

from seiscore.chronology.stratal import amplitude_slice
from seiscore.modelling.measures import gap_correlation
from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import full_box
from seiscore.workflow.planning import runner
from seiscore.workflow.planning.pipeline import STAGES
from seiscore.workflow.survey import Survey


@pytest.fixture(scope="module")
def survey(interpreted_folder):
    with Store(interpreted_folder) as store:
        yield Survey(store)


@pytest.fixture(scope="module")
def stratigraphy(survey):
    return survey.chronology


@pytest.fixture(scope="module")
def channel_age(survey, small_survey):
    horizon = small_survey.horizon(small_survey.channel_age)
    return float(np.nanmedian(amplitude_slice(survey.volumes.read("rgt"), horizon)[small_survey.channel]))


def test_the_channel_is_whole_and_in_one_phase_on_a_single_slice(stratigraphy, small_survey, channel_age):
    channel, amplitude = small_survey.channel, stratigraphy.stratal_slice(channel_age)
    flood_plain = ~ndimage.binary_dilation(channel, iterations=2)
    bright = amplitude > np.nanpercentile(amplitude[flood_plain], 99)
    assert bright[channel].mean() > 0.95
    assert (amplitude[channel] > 0).mean() > 0.99
    # No time slice shows it whole, or the slice would prove nothing of the RGT.
    seismic = small_survey.seismic
    assert (seismic[channel] > np.percentile(seismic[flood_plain], 99, axis=0)).mean(axis=0).max() < 0.9


@pytest.mark.parametrize("attribute", ["rms", "rgb"])
def test_the_other_attributes_show_the_channel(stratigraphy, small_survey, channel_age, attribute):
    values = np.atleast_3d(stratigraphy.stratal_slice(channel_age, attribute))[..., :3]
    assert np.nanmedian(values[small_survey.channel]) > 2 * np.nanmedian(values[~small_survey.channel])


def test_from_true_ages_come_the_true_gaps_and_hiatus(make_project, monkeypatch, small_survey):
    store = make_project(small_survey.seismic)
    stratigraphy = Survey(store).chronology
    for shift in (0, 7):

        def true_ages(context, _, shift=shift):
            context.create("rgt").write(full_box(context.shape), small_survey.rgt + shift)

        monkeypatch.setitem(STAGES, "rgt", replace(STAGES["rgt"], run=true_ages, needs=()))
        runner.run(store, ["rgt", "wheeler"], force=True)
        assert np.nanmax(np.abs(stratigraphy.isosurface(20) - small_survey.horizon(20 - shift))) < 0.01
    assert gap_correlation(Survey(store).volumes.read("wheeler")[...], small_survey) > 0.95
    hiatus = stratigraphy.terminations(small_survey.boundaries[0]).hiatus
    assert np.nanmean(np.abs(hiatus - small_survey.hiatus[0])) < 0.4


def test_any_volume_can_be_read_by_age_in_any_slice(survey, stratigraphy):
    by_age, ages = stratigraphy.in_wheeler("rgt"), survey.volumes.ages()
    everything = by_age[...]
    assert np.array_equal(np.isnan(everything), np.isnan(survey.volumes.read("wheeler")[...]))
    assert np.nanpercentile(np.abs(everything - ages.values), 95) < 0.01
    for part in (np.s_[:, :, ages.count // 2], np.s_[5:20, 30:50], np.s_[20]):
        assert np.isclose(by_age[part], everything[part], atol=1e-3, equal_nan=True).mean() > 0.98


def test_the_cursor_points_to_one_place_in_both_views(stratigraphy):
    age = stratigraphy.age_at(20, 35, 12.25)
    assert stratigraphy.depth_at(20, 35, age) == pytest.approx(12.25, abs=1e-3)
    assert stratigraphy.isosurface(age)[20, 35] == pytest.approx(12.25, abs=1e-3)


def test_what_cannot_be_shown_is_refused(stratigraphy):
    with pytest.raises(SeiscoreError, match="not on the survey's grid"):
        stratigraphy.in_wheeler("unfaulted")
    with pytest.raises(SeiscoreError, match="amplitude, rms or rgb"):
        stratigraphy.stratal_slice(20, "phase")


def test_the_accuracy_benchmark_shows_what_the_ingredients_earn():
    main = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "accuracy.py"))["main"]
    result = CliRunner().invoke(main, "faults --seed 0 --shape 1 160 96", catch_exceptions=False)
    rows = [line.strip("| ").split(" | ") for line in result.stdout.split("Mean RGT error")[1].splitlines()[2:] if line]
    errors = {name: float(error) for name, error in rows}
    assert errors["defaults"] < errors["`rgt.correlations = false`"]
