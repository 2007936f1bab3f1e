import numpy as np
import pytest

from seiscore.faults.detection.ridges import ridge_cells
from seiscore.faults.evidence.likelihood import fault_likelihood, halo
from seiscore.faults.evidence.scanning import FLANK, scan_planes
from seiscore.faults.raster import rasterise
from seiscore.filters.orientation import Slopes, reflector_slopes
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import full_box

SHAPE = (32, 44, 64)


def test_the_scan_is_a_mean_in_the_plane_less_the_higher_flank():
    evidence = np.random.default_rng(0).normal(size=(1, 30, 40)).astype(np.float32)
    contrast, chosen, _, leans = scan_planes(evidence, half_length=5, half_height=4, flattest=1.0)
    rows = np.arange(11, 20)

    def mean(lean, trace):
        return evidence[0, rows, trace + np.rint(lean * rows).astype(int) - round(lean * 15)].mean()

    direct = [mean(lean, 20) - max(mean(lean, 20 - FLANK), mean(lean, 20 + FLANK)) for lean in leans]
    assert contrast[0, 15, 20] == pytest.approx(max(direct), abs=9 / 4096)  # nine rows, each rounded to a step, twice
    assert chosen[0, 15, 20] == np.argmax(direct)


@pytest.mark.parametrize(("turn", "dip"), [(0, 72), (40, 60), (100, 80), (215, 65), (300, 72)])
def test_the_ridge_lies_on_the_fault_with_its_strike_and_dip(slipped, turn, dip):
    seismic, _, faults = slipped((4, turn, (16, 22)), shape=SHAPE, dip=dip)
    scan = fault_likelihood(seismic)
    on = rasterise(faults, full_box(SHAPE), SHAPE[2])[0] > 0
    assert np.median(scan.likelihood[on]) > 0.5 > 5 * np.median(scan.likelihood)
    assert np.median(np.abs((scan.strike[on] - turn + 180) % 360 - 180)) < 10
    assert np.median(scan.dip[on]) == pytest.approx(dip, abs=4)
    turn, dip = np.radians([turn, dip])
    normal = np.array([-np.sin(turn) * np.sin(dip), np.cos(turn) * np.sin(dip), -np.cos(dip)])
    cells = ridge_cells(scan.evidence, full_box(SHAPE), (0, 0), floor=0.4, step=2)
    assert np.median(np.abs((cells.points - (16, 22, 32)) @ normal)) < 0.4
    assert np.median(np.abs(cells.normals @ normal)) > 0.98


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (-1e6, 0), (1, 50)])
def test_amplitude_scale_offset_and_polarity_do_not_matter(slipped, scale, offset):
    seismic = slipped((4, 20, (16, 22)), shape=SHAPE)[0]
    changed = fault_likelihood(scale * seismic + offset)
    np.testing.assert_allclose(changed.likelihood, fault_likelihood(seismic).likelihood, atol=2e-3)


def test_a_block_with_its_halo_shows_no_seam(slipped):
    seismic = slipped((4, 30, (10, 40)), (5, 100, (10, 40)), shape=(20, 90, 64))[0]
    options = {"period": 8.0, "least_dip": 55.0, "length": 11.0, "height": 3.5}
    slopes, block = reflector_slopes(seismic), np.s_[:, : 40 + halo(**options)]
    part = Slopes(slopes.inline[block], slopes.crossline[block], slopes.planarity[block])
    expected = fault_likelihood(seismic, slopes, **options).likelihood[:, :40]
    np.testing.assert_allclose(
        fault_likelihood(seismic[block], part, **options).likelihood[:, :40], expected, atol=0.02
    )


def test_no_plane_is_flatter_than_the_least_dip(slipped):
    seismic = slipped((4, 30, (16, 22)), shape=SHAPE, dip=60)[0]
    assert fault_likelihood(seismic, least_dip=75).dip.min() == pytest.approx(75, abs=0.01)
    with pytest.raises(SeiscoreError, match="least dip"):
        fault_likelihood(seismic, least_dip=0)
