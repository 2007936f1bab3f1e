"""The whole job on surveys of other sizes and amplitudes, and cut into blocks."""

import numpy as np
import pytest
from scipy.ndimage import binary_dilation

from seiscore.project.store import Store
from seiscore.workflow.planning import pipeline, runner
from seiscore.workflow.running.resources import Resources
from seiscore.workflow.survey import Survey

NOISE = np.random.default_rng(0).normal(size=(9, 11, 60))
POLARITY = pytest.mark.xfail(
    raises=AssertionError, strict=True, reason="The networks' answers depend on polarity, which moves an unconformity."
)


def interpret(store, **options):
    runner.run(store, **options)
    return Survey(store)


def assert_alike(survey, reference, *, faults, rgt):
    """The share of fault samples that the other's touch, and how far apart 99% of the ages are, in samples."""
    ours, theirs = (source.volumes.read("faults")[...] > 0 for source in (survey, reference))
    assert len(survey.faults.all()) == len(reference.faults.all())
    assert min(binary_dilation(ours)[theirs].mean(), binary_dilation(theirs)[ours].mean()) >= faults
    assert np.nanpercentile(abs(survey.volumes.read("rgt")[...] - reference.volumes.read("rgt")[...]), 99) <= rgt
    assert len(survey.boundaries.all()) == len(reference.boundaries.all())


@pytest.mark.parametrize(
    "change",
    [lambda a: a * 1e-6, lambda a: a * 1e6, lambda a: a + 20 * a.std(), pytest.param(np.negative, marks=POLARITY)],
    ids=["tiny", "huge", "offset", "negated"],
)
def test_amplitude_scale_offset_and_polarity_do_not_matter(make_project, small_survey, interpreted_folder, change):
    changed = make_project(change(small_survey.seismic), live=small_survey.live)
    assert_alike(interpret(changed), Survey(Store(interpreted_folder)), faults=0.995, rgt=0.1)


def test_polarity_does_not_matter_to_faults_and_the_ages_across_them(make_project, gentle_survey, gentle_folder):
    negated = make_project(-gentle_survey.seismic, live=gentle_survey.live)
    assert_alike(interpret(negated), Survey(Store(gentle_folder)), faults=0.995, rgt=0.1)


def test_blocks_give_what_the_whole_gives(make_project, small_survey, interpreted_folder):
    store = make_project(small_survey.seismic, live=small_survey.live)
    in_blocks, whole = interpret(store, resources=Resources(largest_block=1)), Survey(Store(interpreted_folder))
    np.testing.assert_allclose(in_blocks.volumes.read("inline-slope"), whole.volumes.read("inline-slope"), atol=1e-3)
    assert_alike(in_blocks, whole, faults=0.95, rgt=0.25)


def test_the_number_of_threads_does_not_matter(make_project, small_survey, interpreted_folder, monkeypatch):
    monkeypatch.setenv("SEISCORE_THREADS", "3")
    store = make_project(small_survey.seismic, live=small_survey.live)
    assert_alike(interpret(store), Survey(Store(interpreted_folder)), faults=1, rgt=0)


@pytest.mark.parametrize(
    "seismic",
    [NOISE * 0, NOISE[:1, :1], NOISE[..., :10], NOISE[:, :1], NOISE[:2, :2], NOISE[..., :1], NOISE[:1, :1, :2]],
    ids=["all zeros", "one trace", "ten samples", "one crossline", "four traces", "one sample", "two samples"],
)
def test_a_degenerate_survey_gives_a_result(command, seismic):
    np.save("survey.npy", seismic)
    done = command("interpret", "survey.npy", "-o", "project", *(f"--to={stage}" for stage in pipeline.STAGES))
    assert done.status == 0, done.err
    assert command("export", "project", "all", "out", "--format", "npy").status == 0
    rgt, live = np.load("out/rgt.npy"), seismic.any(axis=2)
    assert np.isnan(rgt[~live]).all()
    assert (np.diff(rgt[live]) > 0).all()
    assert not np.load("out/faults.npy").any()
