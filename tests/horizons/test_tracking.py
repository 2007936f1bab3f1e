import numpy as np
import pytest

from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.horizons.evidence import Evidence, read_evidence
from seiscore.horizons.picks import Tracking
from seiscore.horizons.tracking import Tracker, track_surface
from seiscore.modelling.deposition import BoundaryPlan
from seiscore.modelling.forward import model_survey
from seiscore.runtime.errors import SeiscoreError


@pytest.mark.parametrize("age", [30.0, 42.5, 51.0])
def test_one_click_at_any_phase_gives_the_whole_time_line(folded, on, errors, age):
    true = folded.horizon(age)
    picked = track_surface(folded.seismic, on(true, (10, 30)), live=folded.live)
    assert errors(picked.depth, true).mean() < 0.2
    for values in (picked.depth, picked.confidence, picked.amplitude, picked.dip):
        np.testing.assert_array_equal(np.isfinite(values), folded.live)


def test_scale_offset_polarity_and_threads_change_nothing(folded, on, monkeypatch):
    points = on(folded.horizon(40), (10, 30), (20, 20))
    monkeypatch.setenv("SEISCORE_THREADS", "1")
    plain = track_surface(folded.seismic, points, live=folded.live).depth
    other = track_surface(5e-6 - 1e-6 * folded.seismic, points, live=folded.live).depth
    np.testing.assert_allclose(other, plain, atol=0.02)
    monkeypatch.setenv("SEISCORE_THREADS", "3")
    np.testing.assert_array_equal(track_surface(folded.seismic, points, live=folded.live).depth, plain)


@pytest.mark.parametrize("dated", [False, True])
def test_one_click_steps_cleanly_across_a_fault(faulted, on, errors, dated):
    true = faulted.horizon(48)
    depth = track_surface(faulted.seismic, on(true, (12, 10)), rgt=faulted.rgt if dated else None).depth
    assert (errors(depth, true) < 1).mean() > 0.97
    assert np.median(np.abs(np.diff(depth)).max(axis=1)) > 5


def test_a_known_throw_carries_a_horizon_further_than_correlation_looks(layers, wall):
    shifts = np.where(np.arange(40) > 19, 26.0, 0.0) + np.zeros((6, 1))
    seismic, click = layers(shifts, 96), [(3, 5, 35)]
    assert np.abs(track_surface(seismic, click, faults=[wall(19.5, 6, 96, 26)]).depth - 35 - shifts).max() < 0.5
    assert np.abs(track_surface(seismic, click).depth - 35 - shifts).max() > 5


def test_a_correction_stays_in_its_fault_block(faulted, on):
    true = faulted.horizon(48)
    points = on(true, (12, 10), (12, 40))
    before = track_surface(faulted.seismic, points[:1]).depth
    points[1, 2] += 1.5
    change = track_surface(faulted.seismic, points).depth - before
    assert np.abs(change[:, :28]).max() < 0.15
    assert np.median(change[8:17, 37:45]) > 1


def test_clicks_at_different_phases_are_joined_smoothly(layers):
    depth = track_surface(layers(np.zeros((20, 80))), [(10, 10, 30), (10, 70, 32)]).depth
    assert np.abs(np.diff(depth)).max() < 0.15
    assert np.abs(depth[:, :30] - 30).max() < 0.1
    assert depth[:, 65:].min() > 31


@pytest.mark.parametrize("width", [0.1, 4.0])
def test_a_click_repairs_all_of_a_region_where_the_rgt_is_a_cycle_off(width):
    """All cycles look alike, and a chaotic strip hides the seam, so only a click can tell."""
    _, j, z = np.indices((16, 90, 64), np.float32)
    chaos = np.random.default_rng(0).normal(size=z.shape)
    seismic = np.where(np.abs(j - 30) < 6, chaos, np.cos(2 * np.pi * z / 8))
    rgt = z - 8 / (1 + np.exp(np.clip((30 - j) / (0.25 * width), -30, 30)))
    wrong = track_surface(seismic, [(8, 20, 32)], rgt=rgt, period=8).depth
    mended = track_surface(seismic, [(8, 20, 32), (2, 85, 32)], rgt=rgt, period=8).depth
    assert np.abs(wrong[:, 40:] - 40).max() < 0.5
    assert np.abs(mended[:, 40:] - 32).max() < 0.5
    assert np.abs(mended[:, :22] - 32).max() < 0.5


def test_a_clear_reflector_is_followed_where_the_rgt_slides_off_it(layers):
    _, j, z = np.indices((8, 80, 64), np.float32)
    depth = track_surface(layers(0 * z), [(4, 5, 30)], rgt=z - 8 * np.clip((j - 35) / 6, 0, 1)).depth
    assert np.abs(depth[:, 50:] - 30).max() < 0.6


@pytest.mark.parametrize("dated", [False, True])
def test_a_horizon_ends_where_it_is_eroded(on, errors, dated):
    survey = model_survey((12, 100, 96), seed=3, unconformities=[BoundaryPlan(eroded=24)])
    true = survey.horizon(56)
    known = {"rgt": survey.rgt if dated else None, "unconformities": list(survey.boundaries)}
    depth = track_surface(survey.seismic, on(true, (6, 8)), **known).depth
    assert np.isnan(true).mean() > 0.3
    assert np.isnan(depth[np.isnan(true)]).mean() > 0.75
    assert (errors(depth, true) < 1).mean() > (0.95 if dated else 0.8)


def test_a_horizon_that_leaves_the_survey_is_absent_there(layers):
    shifts = 0.5 * np.arange(80.0)[None]
    depth = track_surface(layers(shifts, 48), [(0, 2, 21)]).depth[0]
    assert np.abs(depth[:40] - 20 - shifts[0, :40]).max() < 0.4
    assert np.isnan(depth[62:]).all()


@pytest.mark.parametrize("boundary", [False, True])
def test_two_thousand_points_are_each_honoured(layers, boundary):
    rng = np.random.default_rng(0)
    i, j = np.unravel_index(rng.choice(124 * 100, 2000, replace=False), (124, 100))
    shifts = 3 * np.sin(np.arange(100) / 15) + np.zeros((124, 1))
    points = np.column_stack([i, j, 20 + shifts[i, j] + rng.normal(0, 0.2, 2000)])
    picked = track_surface(layers(shifts, 40), points, boundary=boundary)
    np.testing.assert_allclose(picked.depth[i, j], points[:, 2], atol=1e-4)
    assert np.abs(picked.depth - 20 - shifts).mean() < 0.2


def test_bad_points_are_named_and_the_rest_kept(folded, on):
    good, dead = on(folded.horizon(40), (10, 30), (20, 20)), np.argwhere(~folded.live)[0]
    points = [good[0], (10.2, 30, 60), (99, 3, 40), (*dead, 40), (10, 31, np.nan), (10, 31, 500), good[1]]
    picked = track_surface(folded.seismic, points, live=folded.live)
    np.testing.assert_array_equal(picked.points, good)
    causes = "same trace as point 1", "outside the survey", "dead trace", "not three numbers", "outside the survey"
    for number, (message, cause) in enumerate(zip(picked.problems, causes, strict=True), 2):
        assert message.startswith(f"Point {number} (inline ")
        assert cause in message


@pytest.mark.parametrize(
    ("points", "options", "cause"),
    [
        ([], {}, "no usable control point"),
        ([(99, 0, 5)], {}, "Point 1 .* outside"),
        ([(1, 2)], {}, "holds no points"),
        ([(1, 2, 3)], {"snap": "top"}, "cannot snap"),
        ([(1, 2, 3)], {"stiffness": 0}, "out of range"),
        ([(1, 2, 3)], {"rgt": np.zeros((2, 2, 2))}, "do not all fit"),
    ],
)
def test_what_cannot_be_tracked_is_refused(points, options, cause):
    with pytest.raises(SeiscoreError, match=cause):
        track_surface(np.ones((4, 4, 16)), points, **options)


@pytest.mark.parametrize("shape", [(1, 1, 10), (1, 30, 10), (30, 1, 2), (5, 6, 1), (5, 6, 40)])
@pytest.mark.parametrize("options", [{}, {"boundary": True}, {"snap": "zero"}])
def test_blank_and_tiny_surveys_give_a_level_surface(shape, options):
    level = shape[2] // 2
    picked = track_surface(np.zeros(shape), [(0, 0, level)], rgt=np.zeros(shape), **options)
    np.testing.assert_allclose(picked.depth, level, atol=1e-3)


def test_sections_show_what_the_whole_surface_will_be(layers):
    i, j = np.indices((124, 100))
    shifts = 0.05 * i + np.sin(j / 2.5) + 5 * (j > 50)
    coarse = read_evidence(Evidence(layers(shifts), np.ones(shifts.shape, bool), 8.0), CoarseGrid.of(shifts.shape))
    tracker = Tracker(coarse, [(11, 11, 28)], Tracking())
    quick, whole = tracker.sections([31, 500], [71]), tracker.full_surface().depth
    assert np.abs(quick - whole)[31].max() < 0.1
    assert np.abs(quick - whole)[:, 71].max() < 0.1
    assert np.median(np.abs(quick - whole)) < 0.2
    assert quick[11, 11] == 28


def test_published_horizons_of_an_f3_section_take_five_clicks(field_data):
    section = np.load(field_data / "f3-sections" / "inline_459.npz")
    near = []
    for published in section["horizons"]:
        known = np.flatnonzero(np.isfinite(published))
        clicked = known[len(known) // 10 :: len(known) // 5]
        depth = track_surface(section["amplitude"], np.column_stack([0 * clicked, clicked, published[clicked]])).depth
        near.append(np.abs(depth[0] - published)[known] <= 3)
    assert np.concatenate(near).mean() > 0.85
