import numpy as np
import pytest

from seiscore.faults.coherence.detector import discontinuities
from seiscore.faults.coherence.equalising import equalise, histogram, incoherent
from seiscore.faults.coherence.semblance import coherence
from seiscore.modelling.forward import model_survey
from seiscore.project.manifest import Source
from seiscore.project.store import Store
from seiscore.survey.arrays import tiles
from seiscore.survey.signal import Signal
from seiscore.workflow.faults.stages.coherence import read_histogram
from seiscore.workflow.planning import runner
from seiscore.workflow.running.resources import BlockLayout
from seiscore.workflow.running.stage import Context
from seiscore.workflow.survey import Survey
from seiscore.workflow.volumes.importing import create_project


@pytest.mark.parametrize(("shape", "block"), [((50, 70, 48), (32, 32)), ((1, 90, 64), (1, 90))])
def test_blocks_give_the_coherence_and_surfaces_of_the_whole(tmp_path, monkeypatch, shape, block):
    monkeypatch.setattr(Context, "layout", lambda self, **_: BlockLayout(tiles(shape, block), self.halo, 0, 1))
    survey = model_survey(shape, faults=2, ragged=True)
    create_project(
        tmp_path / "p", survey.seismic.__getitem__, survey.geometry, survey.live, Source("model"), signal=Signal()
    )
    whole = coherence(survey.seismic, period=8, live=survey.live)
    with Store(tmp_path / "p", writable=True) as store:
        assert runner.run(store, ["discontinuities"]) == ["conditioning", "coherence", "discontinuities"]
        stored, labels = (Survey(store).volumes.read(name)[...] for name in ("coherence", "discontinuities"))
        preview = equalise(stored[:, 20], read_histogram(store.require("coherence"))) <= 0.2
    np.testing.assert_allclose(stored, whole, atol=0.0051)
    assert np.array_equal(preview, incoherent(stored, histogram(stored), 0.2)[:, 20])
    assert labels.max() >= 2
    assert np.array_equal(labels, discontinuities(stored, period=8))
