from pathlib import Path

import numpy as np
import pytest

from seiscore.faults.evidence import learned
from seiscore.faults.evidence.learned import fault_probability
from seiscore.modelling.basin.survey import model_basin

UNSEEN = 2_000_000
"""Beyond the seeds of training."""


def test_the_weights_are_small():
    assert 0 < sum(path.stat().st_size for path in Path(learned.__file__).parent.glob("*.onnx")) <= 2_000_000


@pytest.mark.parametrize("shape", [(48, 48, 80), (1, 300, 160), (300, 1, 160)])
def test_faults_stand_out_in_basins_that_it_has_not_seen(shape):
    on, off, turned = [], [], shape[1] == 1
    for seed in range(UNSEEN, UNSEEN + 8):
        basin = model_basin((1, 300, 160) if turned else shape, seed=seed)
        found = fault_probability(basin.seismic.reshape(shape)).reshape(basin.seismic.shape)
        on += list(found[(basin.fault > 0.9) & (np.abs(basin.throw) > basin.period / 4)])
        off.append(found[basin.fault == 0].mean())
        assert not found[np.isnan(basin.seismic)].any()
    assert np.median(on) > 0.5 and np.mean(off) < 0.02


def test_gain_changes_nothing_and_a_box_gets_the_whole_surveys_answer():
    seismic = model_basin((10, 288, 64), seed=UNSEEN).seismic
    expected = fault_probability(seismic)
    np.testing.assert_array_equal(fault_probability(2**13 * seismic), expected)
    # Any other gain rounds a few input samples to the next byte.
    assert np.abs(fault_probability(1e4 * seismic) - expected).mean() < 1e-3
    np.testing.assert_array_equal(fault_probability(seismic, np.s_[0:10, 256:288]), expected[:, 256:])
