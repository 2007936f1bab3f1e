import numpy as np

from seiscore.unconformities.surfaces import LinkedSurface, link_surfaces, merged

PERIOD = 8.0
NODE, DEPTH = np.indices((400, 120), np.float32)


def link(evidence, age):
    return link_surfaces(evidence[None].astype(np.float32), age[None].astype(np.float32), spacing=2, period=PERIOD)


def ridge(depth):
    return 0.9 * np.exp(-np.square((DEPTH - depth) / 2))


def test_terminations_far_apart_on_one_age_are_one_surface_that_is_conformable_between_them():
    hiatus = 30 * np.clip(np.abs(NODE - 200) / 100 - 1, 0, 1)
    (found,) = link(ridge(60) * (hiatus > 2), DEPTH + hiatus * np.clip((DEPTH - 58) / 4, 0, 1))
    assert np.abs(found.depth - 60).max() < 2
    assert found.strength[0, [10, 390]].min() > 0.9 and found.strength[0, 200] < 0.1


def test_an_unconformity_is_kept_where_the_draft_ages_drift_along_it():
    evidence, jump = ridge(60) * (np.abs(NODE - 200) < 30), 12 * np.clip((DEPTH - 58) / 4, 0, 1)
    assert len(link(evidence, DEPTH + jump)) == 1
    assert len(link(evidence, DEPTH + jump + 0.5 * (NODE - 200).clip(-30, 30))) == 1


def test_a_ridge_counts_only_where_beds_are_missing():
    evidence, step = ridge(60) * (np.abs(NODE - 200) < 16), np.clip((DEPTH - 58) / 4, 0, 1)
    assert len(link(evidence, DEPTH + 20 * step)) == 1
    assert len(link(evidence, DEPTH + step * np.where(NODE > 210, 30, -3))) == 0


def test_a_surface_is_no_unconformity_where_it_cuts_the_beds_on_both_sides():
    evidence, jump = ridge(60) * (np.abs(NODE - 200) < 100), 12 * np.clip((DEPTH - 58) / 4, 0, 1)
    (found,) = link(evidence, DEPTH + jump + 0.5 * (NODE - 240).clip(0, 60))
    assert found.strength[0, 150] > 0.9 and found.strength[0, 290] < 0.1


def test_surfaces_within_a_wavelet_of_an_unconformity_join_it():
    first = np.full((1, 400), 60, np.float32)
    second = first + np.linspace(0, 20, 400, dtype=np.float32)
    kept, moved = merged([first, second], [LinkedSurface(first, np.ones_like(first), 1.0)] * 2, PERIOD)
    assert np.array_equal(kept, first)
    np.testing.assert_allclose(moved[0, :80], 60)
    np.testing.assert_allclose(moved[0, 200:], second[0, 200:])
