import numpy as np

from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.horizons.crossings import UNCUT, fault_jumps
from seiscore.horizons.evidence import Evidence, read_evidence
from seiscore.horizons.tracking import track_surface


def test_a_fault_cuts_every_line_once_with_its_throw(wall):
    jumps = fault_jumps([wall(10.5, 16, 20, throw=5)], (4, 4), (4, 6, 20))
    assert (jumps[1, :, 2] == 5).all()
    assert np.count_nonzero(jumps != UNCUT) == 4 * 20


def test_a_fault_on_a_line_with_no_throw_still_cuts(wall):
    jumps = fault_jumps([wall(10.5, 1, 20)], (1, 1), (1, 16, 20))
    assert np.argwhere((jumps == 0).all(axis=-1)).tolist() == [[1, 0, 10]]


def test_nodes_on_dead_lines_borrow_their_neighbours(layers):
    i, j = np.indices((112, 112))
    shifts, live = 0.1 * i + 0.05 * j, i % 2 == 1
    slopes = tuple(np.full((112, 112, 48), slope, np.float32) for slope in (0.1, 0.05))
    coarse = read_evidence(
        Evidence(layers(shifts, 48) * live[..., None], live, 8.0, slopes), CoarseGrid.of(live.shape, 2)
    )
    restored = coarse.seismic * coarse.scale + coarse.offset
    assert np.abs(restored - layers(shifts[::2, ::2], 48))[..., 1:-1].mean() < 0.05 * restored.std()


def test_tiles_and_nodes_leave_no_seams(layers):
    i, j = np.indices((44, 300))
    shifts = 4 * np.sin(j / 30) + 0.1 * i
    depth = track_surface(layers(shifts, 48), [(21, 151, 22 + shifts[21, 151])]).depth
    assert np.abs(depth - 22 - shifts).max() < 0.15
    assert np.abs(np.diff(depth - shifts)).max() < 0.05
