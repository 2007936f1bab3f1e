from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import KDTree

from seiscore.faults.detection.deepening import deepest_path
from seiscore.faults.detection.stitching import SMOOTHING, stitch
from seiscore.faults.detection.surfaces import fault_surfaces
from seiscore.faults.evidence.likelihood import fault_likelihood
from seiscore.faults.raster import rasterise
from seiscore.faults.sheets import fit_sheet
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import full_box

SHAPE = (48, 64, 96)


def noisy(seismic, level=0.3):
    noise = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=seismic.shape), (0.5, 0.5, 1))
    return seismic + level * noise / noise.std()


def detect(seismic, live=None, **options):
    return fault_surfaces(fault_likelihood(seismic, live=live), live=live, **options)


def distances(fault, other):
    """From each node of `fault` to the nearest of `other`."""
    return KDTree(other.nodes[other.present]).query(fault.nodes[fault.present])[0]


@pytest.mark.parametrize("turns", [(10, 80), (20, 200)], ids=["crossing in plan", "conjugate"])
def test_crossing_faults_are_separate_whole_and_face_their_hanging_walls(slipped, turns):
    seismic, _, true = slipped(*((4, turn, (24, 32)) for turn in turns), shape=SHAPE)
    found = detect(noisy(seismic))
    assert len(found) == 2
    for fault in true:
        match = min(found, key=lambda candidate: distances(candidate, fault).mean())
        assert np.percentile(distances(match, fault), 95) < 1
        assert (distances(fault, match) < 1.5).mean() > 0.95
        assert np.median(match.facing @ fault.facing[0]) > 0.99
        np.testing.assert_array_equal(ndimage.binary_fill_holes(match.present), match.present)


def test_a_fault_on_a_line_is_one_column(slipped):
    seismic, _, (true,) = slipped((4, 0, (0, 50)), shape=(1, 100, 96))
    (found,) = detect(noisy(seismic, 0.15))
    assert found.inline.shape[0] == 1
    assert not found.inline.any()
    assert distances(found, true).mean() < 0.6
    assert found.present.sum() > 80


@pytest.mark.parametrize("slope", [0.15, 1.5])
def test_noise_steep_beds_and_ragged_edges_are_no_faults(slipped, slope):
    i, j = np.indices(SHAPE[:2])
    live = (i + j > 30) & (np.hypot(i - 30, j - 40) > 6) & ((i < 40) | (j < 50))
    assert detect(noisy(slipped(shape=SHAPE, slope=slope)[0], 0.5) * live[..., None], live) == []


def test_the_edges_of_a_thin_channel_and_a_stripe_of_gain_are_no_faults(slipped):
    seismic, age, _ = slipped(shape=SHAPE)
    i, j = np.indices(SHAPE[:2])
    phase = (np.pi * (age - 40) / 8) ** 2
    seismic += 3 * (np.abs(j - 20 - 0.3 * i) < 4)[..., None] * (1 - 2 * phase) * np.exp(-phase)
    seismic[:, 50:] *= 3
    assert detect(noisy(seismic, 0.15)) == []


def test_a_fault_keeps_out_of_dead_traces(slipped):
    live = np.hypot(*(np.indices(SHAPE[:2]) - np.array([24, 32])[:, None, None])) > 5
    (found,) = detect(noisy(slipped((4, 15, (24, 32)), shape=SHAPE)[0]) * live[..., None], live)
    assert live[tuple(np.rint(found.nodes[found.present][:, :2]).astype(int).T)].all()


def test_sensitivity_decides_on_a_faint_fault(slipped):
    scan = fault_likelihood(noisy(slipped((0.8, 15, (24, 32)), shape=SHAPE)[0]))
    assert (len(fault_surfaces(scan)), len(fault_surfaces(scan, sensitivity=0.3))) == (1, 0)
    with pytest.raises(SeiscoreError, match="sensitivity"):
        fault_surfaces(scan, sensitivity=0)


def test_the_number_of_threads_changes_nothing(slipped, monkeypatch):
    seismic, results = noisy(slipped((4, 30, (12, 22)))[0]), []
    for threads in "13":
        monkeypatch.setenv("SEISCORE_THREADS", threads)
        results += detect(seismic)
    np.testing.assert_array_equal(*(fault.nodes for fault in results))


@pytest.mark.parametrize("shape", [(1, 1, 50), (1, 30, 1), (12, 12, 10), (30, 1, 40), (2, 30, 40), (6, 5, 3)])
@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.filterwarnings("error")
def test_degenerate_surveys_have_no_faults(shape, level):
    seismic = level * np.random.default_rng(0).normal(size=shape)
    scan = fault_likelihood(seismic)
    assert scan.likelihood.shape == scan.strike.shape == scan.dip.shape == shape
    assert np.isfinite(scan.likelihood).all()
    assert fault_surfaces(scan) == []


def test_published_picks_on_field_sections_are_found(field_data):
    precise, recalled = [], []
    for path in sorted((field_data / "gsb-faults").glob("*.npz")):
        with np.load(path) as section:
            seismic, picked = section["amplitude"][None], section["fault"]
        found = rasterise(detect(seismic), full_box(seismic.shape), seismic.shape[2])[0][0] > 0
        precise += list(ndimage.distance_transform_edt(~picked)[found] <= 3)
        recalled += list(ndimage.distance_transform_edt(~found)[picked] <= 3)
    assert 2 / (1 / np.mean(precise) + 1 / np.mean(recalled)) > 0.7


def test_noisy_stripes_on_a_line_are_no_faults(slipped):
    seismic = noisy(slipped(shape=(1, 200, 160))[0], 0.5)
    for trace in range(20, 190, 20):
        seismic[:, trace - 1] += 0.8 * np.roll(seismic[:, trace], 3 * trace)
        seismic[:, trace + 1] += 0.8 * np.roll(seismic[:, trace], 5 * trace)
    assert detect(seismic) == []


@pytest.mark.parametrize("way", [1, -1], ids=["as it is", "mirrored"])
def test_a_fault_on_a_line_is_followed_down_as_its_zone_widens(slipped, way):
    _, age, _ = slipped(shape=(1, 161, 240))
    _, _, (true,) = slipped((4, 0, (0, 80)), shape=age.shape)
    beyond = (np.arange(161)[:, None] - true.crossline[0]) * true.facing[0, 1]
    across = beyond / np.linspace(-3, 15, 240).clip(0.1, 6)
    age, whole_rock = age - 3 * np.tanh(across), 1 - np.exp(-(across**2))
    beds = ndimage.gaussian_laplace(np.random.default_rng(4).laplace(size=3200), 18.0)
    (found,) = detect(noisy(whole_rock * np.interp(age, np.arange(-40, 280, 0.1), beds / beds.std()), 0.5)[:, ::way])
    assert (distances(replace(true, crossline=80 + way * (true.crossline - 80)), found) < 2).mean() > 0.9


def test_faint_evidence_is_followed_round_a_listric_bend_and_no_further():
    def evidence_at(points):
        below = points[:, 2] - 100
        return 0.2 * np.exp(-(((points[:, 1] - 50 - 0.2 * below - 0.001 * below**2) / 3) ** 2)) * (below < 120)

    path = deepest_path(np.array([0, 50, 100.0]), 0.2, evidence_at, 400)
    assert 210 < path[-1, 2] < 222 and evidence_at(path).min() > 0.1


@pytest.mark.parametrize(("lean", "count"), [(0.25, 1), (0.4, 1), (-0.05, 2)])
def test_a_lower_piece_is_joined_if_it_flattens_and_not_if_it_turns_over(lean, count):
    def piece(top, base, offset):
        along, depth = (axis.ravel() for axis in np.mgrid[:60, top:base])
        points = np.column_stack([along, offset(depth), depth])
        return fit_sheet(points, np.ones(len(points)), np.array([1.0, 0.0]), smoothing=SMOOTHING)

    pieces = [piece(0, 80, lambda depth: 0.25 * depth), piece(83, 120, lambda depth: 20 + lean * (depth - 80))]
    assert len(stitch(pieces)) == count
