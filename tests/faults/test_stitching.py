import numpy as np
import pytest

from seiscore.faults.detection.stitching import stitch
from seiscore.faults.sheets import Extent, fit_sheet, mean_strike
from seiscore.survey.surfaces import cropped


def stitched(*faults):
    sheets = [
        fit_sheet(one.nodes[one.present], one.likelihood[one.present], mean_strike(one.facing), smoothing=Extent(2, 4))
        for one in faults
    ]
    return [sheet.as_fault() for sheet in stitch(sheets)]


def test_a_curved_sheet_is_fitted_through_noise_and_across_a_hole():
    along, depth = np.indices((60, 80))
    true = 30 + 0.3 * depth + 2 * np.sin(along / 15)
    points = np.stack([along, true + np.random.default_rng(0).normal(0, 0.5, true.shape), depth], axis=-1)
    points = points[np.hypot(along - 30, depth - 40) > 12]
    sheet = fit_sheet(points, np.ones(len(points)), np.array([1.0, 0.0]), smoothing=Extent(3, 5))
    assert np.abs(sheet.offset - true).mean() < 0.1
    assert np.abs(sheet.offset - true).max() < 0.6
    assert not sheet.present[30, 40]
    assert sheet.filled().present.all()


def test_crossing_faults_in_pieces_are_put_together_again(plane):
    faults = [plane(20, centre=(40, 40), length=61, height=51), plane(115, centre=(40, 40), length=51, height=51)]
    whole = stitched(*(cropped(f, np.indices(f.inline.shape)[0] // 21 == third) for f in faults for third in range(3)))
    assert [fault.present.sum() for fault in whole] == pytest.approx([61 * 51, 51 * 51], rel=0.02)
    for fault, true in zip(whole, faults, strict=True):
        np.testing.assert_allclose(np.nanmean(fault.nodes, (0, 1)), true.nodes.mean((0, 1)), atol=0.3)


def test_a_step_is_bridged_only_where_a_younger_fault_passes(plane):
    older, shifted = (plane(centre=(40, crossline), length=61, height=41) for crossline in (40, 43))
    column = np.indices(older.inline.shape)[0]
    halves = cropped(older, column < 28), cropped(shifted, column > 32)
    assert len(stitched(*halves)) == 2
    younger = plane(90, dip=88, centre=(40, 40), length=41, height=41)
    assert sorted(len(fault.inline) for fault in stitched(*halves, younger)) == [41, 61]


def test_fragments_are_joined_across_a_weak_band(plane):
    fault = plane(centre=(40, 40), height=61)
    row = np.indices(fault.inline.shape)[1]
    (joined,) = stitched(cropped(fault, row < 27), cropped(fault, row > 33))
    np.testing.assert_allclose(joined.nodes, fault.nodes, atol=0.05)


@pytest.mark.parametrize(
    "other", [{"centre": (20, 25)}, {"centre": (42, 25)}, {"centre": (20, 22), "top": 37, "dip": 110}]
)
def test_neighbours_that_are_not_one_surface_stay_apart(plane, other):
    assert len(stitched(plane(), plane(**other))) == 2
