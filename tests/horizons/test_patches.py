import numpy as np

from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.horizons.evidence import Evidence, read_evidence
from seiscore.horizons.patches import Reach, _lengths


def test_a_chaotic_zone_lengthens_the_way_along_a_time_line_and_one_bad_trace_does_not(layers):
    seismic, shape = layers(np.zeros((20, 30))), (20, 30)
    level = np.zeros_like(seismic)
    seismic[10, 5] *= -1
    seismic[:, 18:26] *= (-1.0) ** np.indices((20, 8)).sum(axis=0)[..., None]
    coarse = read_evidence(Evidence(seismic, np.ones(shape, bool), 8.0, (level, level)), CoarseGrid(shape, (1, 1)))
    lengths = _lengths(coarse, np.full(shape, 30, np.float32), Reach(1000, by_waveform=False))
    assert np.allclose(lengths[:, 2:-2, 2:14], 1 / 1000)
    assert (lengths[:, 2:-2, 20:24] > 50 / 1000).all()
