import numpy as np
import pytest

from seiscore.chronology.ages import draft_ages
from seiscore.chronology.coarse_traces import coarsen
from seiscore.chronology.flattening import RgtOptions
from seiscore.modelling.deposition import BoundaryPlan
from seiscore.modelling.forward import model_survey
from seiscore.unconformities.detection import detect, find_unconformities
from seiscore.unconformities.surfaces import thin_vertically


@pytest.mark.parametrize("shape", [(24, 150, 128), (1, 200, 128)])
@pytest.mark.parametrize("plan", [BoundaryPlan(eroded=24), BoundaryPlan(eroded=6, undeposited=18)])
def test_a_surface_is_found_and_runs_on_along_its_conformity(shape, plan):
    survey = model_survey(shape, seed=5, unconformities=[plan])
    likelihood, (surface,) = find_unconformities(survey.seismic)
    miss, conformable = np.abs(surface - survey.boundaries[0]), survey.hiatus[0] < 1
    assert miss[~conformable].mean() < 2
    assert miss[conformable].mean() < 3
    on_it = np.take_along_axis(likelihood, np.rint(survey.boundaries[0]).astype(int)[..., None], 2)
    assert on_it[~conformable].mean() > 0.7
    assert on_it[conformable].mean() > 3 * np.median(likelihood)


@pytest.mark.parametrize("traces", [200, 2000])
def test_a_wedge_is_found_at_any_width_and_is_strong_only_where_beds_are_missing(traces):
    survey = model_survey((1, traces, 128), seed=7, unconformities=[BoundaryPlan(eroded=24)])
    coarse = coarsen(survey.seismic)
    found = detect(coarse, draft_ages(coarse, RgtOptions()).age)
    (surface,), (strength,) = found.surfaces, found.strengths
    assert np.abs(surface - survey.boundaries[0]).mean() < 3
    assert strength[survey.hiatus[0] > 8].min() > 0.9
    assert np.median(strength[survey.hiatus[0] == 0]) < 0.1


@pytest.mark.parametrize("noise", [0.0, 0.6])
def test_a_conformable_survey_has_none(noise):
    likelihood, surfaces = find_unconformities(model_survey((40, 90, 96), seed=6, noise=noise).seismic)
    assert surfaces == []
    assert (likelihood > 0.5).mean() < 0.02


def test_thinning_keeps_the_peaks_above_the_floor():
    trace = np.array([0, 0.4, 0.9, 0.5, 0.0, 0.05, 0.0, 0.3, 0.3, 0.1])
    assert thin_vertically(trace[None, None]).ravel().tolist() == [0, 0, 0.9, 0, 0, 0, 0, 0.3, 0, 0]
