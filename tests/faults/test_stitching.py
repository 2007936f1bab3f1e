import numpy as np
import pytest

from seiscore.faults.detection.stitching import stitch
from seiscore.faults.detection.surfaces import pieces_within, whole_faults
from seiscore.faults.sheets import cropped, fit_sheet
from seiscore.survey.arrays import tiles

LIVE = np.ones((80, 80), bool)


def test_a_curved_sheet_is_fitted_through_noise_and_across_a_hole():
    along, depth = np.indices((60, 80))
    true = 30 + 0.3 * depth + 2 * np.sin(along / 15)
    points = np.stack([along, true + np.random.default_rng(0).normal(0, 0.5, true.shape), depth], axis=-1)
    points = points[np.hypot(along - 30, depth - 40) > 12]
    sheet = fit_sheet(points, np.ones(len(points)), np.array([1.0, 0.0]), smoothing=(3, 5))
    assert np.abs(sheet.offset - true).mean() < 0.1
    assert np.abs(sheet.offset - true).max() < 0.6
    assert not sheet.present[30, 40]
    assert sheet.filled().present.all()


def test_crossing_faults_cut_into_blocks_are_put_together_again(plane):
    faults = [plane(20, centre=(40, 40), length=61, height=51), plane(115, centre=(40, 40), length=51, height=51)]
    pieces = [piece for box in tiles(LIVE.shape, (32, 32)) for piece in pieces_within(faults, box, (0, 0))]
    assert len(pieces) > 6
    stitched = whole_faults(pieces, LIVE)
    assert [fault.present.sum() for fault in stitched] == pytest.approx([61 * 51, 51 * 51], rel=0.02)
    for fault, true in zip(stitched, faults, strict=True):
        np.testing.assert_allclose(np.nanmean(fault.nodes, (0, 1)), true.nodes.mean((0, 1)), atol=0.3)
    assert len(whole_faults(pieces, LIVE, smallest=2800)) == 1


def test_fragments_are_joined_across_a_weak_band(plane):
    fault = plane(centre=(40, 40), height=61)
    row = np.indices(fault.inline.shape)[1]
    (joined,) = stitch([cropped(fault, row < 27), cropped(fault, row > 33)], LIVE)
    np.testing.assert_allclose(joined.nodes, fault.nodes, atol=0.05)


@pytest.mark.parametrize(
    "other", [{"centre": (20, 25)}, {"centre": (42, 25)}, {"centre": (20, 22), "top": 37, "dip": 110}]
)
def test_neighbours_that_are_not_one_surface_stay_apart(plane, other):
    assert len(stitch([plane(), plane(**other)], LIVE)) == 2
