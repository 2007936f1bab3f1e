"""The manual's chain of methods, against a project of the same survey that does not resample."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import seiscore
from seiscore import methods
from seiscore.project.store import Store

PAGE = Path(__file__).resolve().parents[2] / "docs" / "api.md"


def run_both(folder, survey=None):
    """The names that the manual's example makes, and a project with its store. `survey` replaces the example's."""
    code = re.search(r"## Methods.*?```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    names = {"survey": survey}
    exec(code if survey is None else re.sub(r"(?m)^survey = .*", "", code), names)
    np.save(folder / "survey.npy", names["survey"].seismic)
    with seiscore.import_survey(folder / "survey.npy", folder / "project") as made:
        made.run(parameters={"conditioning": {"resample": False}})
    with seiscore.open_project(made.path, writable=False) as project, Store(made.path) as store:
        yield SimpleNamespace(**names), project, store


@pytest.fixture(scope="module")
def documented(tmp_path_factory):
    yield from run_both(tmp_path_factory.mktemp("documented"))


@pytest.fixture(scope="module")
def noisy(tmp_path_factory):
    """The walls of its valley are detected as faults, and rejected."""
    survey = methods.model_survey((32, 96, 128), faults=3, unconformities=2, incised=True, noise=0.8, seed=7)
    yield from run_both(tmp_path_factory.mktemp("noisy"), survey)


def assert_same_unconformities(surfaces, boundaries, store):
    """But for the half precision in which a project keeps the coarse grid."""
    stored = store.require("unconformities").arrays("unconformities")
    assert len(surfaces) == len(stored["depth"]) > 0
    np.testing.assert_allclose([one.strength for one in boundaries], stored["strength"], atol=0.01)
    np.testing.assert_allclose(surfaces, stored["depth"], atol=0.05)


def age_misfit(rgt, project):
    """A sample that a boundary only just passes may fall on either side of the jump."""
    return np.percentile(np.abs(rgt - project.volume("rgt")[...]), 99)


def test_the_volume_and_its_period_are_the_same(documented):
    notebook, _, store = documented
    conditioning = store.require("conditioning")
    np.testing.assert_array_equal(notebook.seismic, conditioning.volume(conditioning.items[0].name)[...])
    assert notebook.period == conditioning.facts["period"]


def test_the_faults_have_the_same_nodes_and_throws(documented):
    notebook, project, _ = documented
    assert len(notebook.faults) == 2
    # A project keeps its evidence in 8 bits, and its slopes on every second sample.
    for ours, theirs in zip(notebook.faults, project.faults().values(), strict=True):
        np.testing.assert_allclose(ours.nodes, theirs.nodes, atol=0.01)
        np.testing.assert_allclose(ours.throw, theirs.throw, atol=0.01)


def test_the_unconformities_their_strengths_and_their_likelihood_are_the_same(documented):
    notebook, project, store = documented
    assert_same_unconformities(notebook.unconformities, notebook.boundaries, store)
    # A project keeps the likelihood in 8 bits, on even samples alone.
    assert np.abs(notebook.likelihood - project.volume("unconformity-likelihood")[...])[..., ::2].mean() < 0.5 / 254


def test_the_ages_are_the_same_and_need_the_strengths_to_be(documented):
    notebook, project, _ = documented
    assert age_misfit(notebook.rgt, project) < 0.05
    options = {"period": notebook.period, "unfaulting": notebook.unfaulting, "boundaries": notebook.unconformities}
    assert age_misfit(methods.relative_geologic_time(notebook.seismic, **options), project) > 0.1


def test_in_noise_the_same_faults_are_rejected_and_the_ages_are_close(noisy):
    notebook, project, store = noisy
    assert len(store.require("faults").faults()) > len(project.faults()) == len(notebook.faults) > 1
    for ours, theirs in zip(notebook.faults, project.faults().values(), strict=True):
        assert ours.present.sum() == pytest.approx(theirs.present.sum(), rel=0.02)
    assert age_misfit(notebook.rgt, project) < 0.5


def test_from_the_stored_surfaces_and_slopes_the_throws_are_exactly_the_same(noisy):
    notebook, project, store = noisy
    slopes = methods.Slopes(*(project.volume(name)[...] for name in ("inline-slope", "crossline-slope", "planarity")))
    given = store.require("faults").faults(), notebook.seismic, slopes
    measured = methods.measure_faults(*given, period=notebook.period)
    for ours, theirs in zip(measured, project.faults().values(), strict=True):
        np.testing.assert_array_equal(ours.throw, theirs.throw)
        np.testing.assert_array_equal(ours.confidence, theirs.confidence)
    plain = methods.measure_faults(*given, period=notebook.period, reject=False, read_back=False)
    assert len(plain) == len(given[0])
    assert not np.array_equal(plain[0].throw, measured[0].throw, equal_nan=True)


def test_from_the_stored_faults_the_rest_is_the_same_in_noise_too(noisy):
    notebook, project, store = noisy
    unfaulting = methods.solve_unfaulting(list(project.faults().values()), notebook.seismic.shape)
    options = {"period": notebook.period, "unfaulting": unfaulting}
    _, surfaces, boundaries = methods.find_unconformities(notebook.seismic, return_boundaries=True, **options)
    assert_same_unconformities(surfaces, boundaries, store)
    assert (
        age_misfit(methods.relative_geologic_time(notebook.seismic, boundaries=boundaries, **options), project) < 0.05
    )


@pytest.mark.parametrize("method", [methods.find_unconformities, methods.relative_geologic_time])
def test_the_unfaulting_of_another_volume_is_refused(method):
    with pytest.raises(seiscore.SeiscoreError, match="Solve one for"):
        method(np.zeros((4, 8, 16)), unfaulting=methods.solve_unfaulting([], (4, 8, 32)))


def test_conditioning_masks_nulls_mutes_and_dead_traces_in_a_copy():
    seismic = methods.model_survey((6, 20, 64), seed=1).seismic
    seismic[0, 0], seismic[1, 1, :10], seismic[2, 2, 30] = 0, 0, -999.25
    given = np.ones((6, 20), bool)
    given[3, 3] = False
    conditioned, live, _ = methods.condition(seismic, live=given)
    assert np.isfinite(seismic).all()
    assert np.argwhere(~live).tolist() == [[0, 0], [3, 3]]
    assert np.isnan(conditioned).sum() == 2 * 64 + 10 + 1
    with pytest.raises(seiscore.SeiscoreError, match="leaves no trace"):
        methods.condition(seismic, live=np.zeros_like(given))
