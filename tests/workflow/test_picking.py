import threading

import numpy as np
import pytest

from seiscore.horizons.picks import Tracking
from seiscore.project.store import Store
from seiscore.project.volumes import StoredVolume
from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled
from seiscore.workflow.planning import runner
from seiscore.workflow.survey import Survey


@pytest.fixture
def picker(interpreted_folder):
    with Store(interpreted_folder) as store:
        yield Survey(store).horizons.picker


@pytest.fixture
def horizon(small_survey):
    true = small_survey.horizon(16)
    i, j = min(np.argwhere(np.isfinite(true)), key=lambda at: np.hypot(*(at - (20, 10))))
    return true, np.array([[i, j, true[i, j]]])


def test_a_click_gives_the_horizon_and_bad_points_are_named_in_line_numbers(picker, horizon, small_survey):
    true, click = horizon
    picked = picker.track([*click, (-5, 0, 16)], Tracking())
    assert (np.abs(picked.depth - true)[np.isfinite(true)] < 1).mean() > 0.85
    assert f"Point 2 (inline {small_survey.geometry.inlines.value(-5):g}," in picked.problems[0]
    assert picker.next_doubtful(picked.depth, picked.confidence, click)[:2].tolist() != click[0, :2].tolist()


def test_a_preview_reads_little_more_than_its_sections(picker, horizon, small_survey, monkeypatch):
    picker.prepare()
    sizes, read = [], StoredVolume.read
    monkeypatch.setattr(StoredVolume, "read", lambda *args: sizes.append((values := read(*args)).size) or values)
    quick = picker.preview(horizon[1], Tracking(), inlines=(20,), crosslines=(10,))
    assert 0 < sum(sizes) < 0.15 * small_survey.seismic.size
    assert np.nanmedian(np.abs(quick - picker.track(horizon[1], Tracking()).depth)[20]) < 0.05


def test_a_cancelled_solve_leaves_the_picker_ready(picker, horizon):
    cancel = threading.Event()
    with pytest.raises(Cancelled), progress.watched(lambda share: share > 0.1 and cancel.set(), cancel):
        picker.track(horizon[1], Tracking())
    assert np.isfinite(picker.track(horizon[1], Tracking()).depth).mean() > 0.5


def test_it_works_before_any_stage_and_notices_one_that_ends(make_project, monkeypatch):
    _, j, z = np.indices((6, 30, 48))
    store = make_project(np.cos((z - 0.2 * j) * np.pi / 4))
    picker = Survey(store).horizons.picker
    points = picker.snap([(2, 0, 17)], "peak")
    np.testing.assert_allclose(picker.track(points, Tracking(snap="peak")).depth, 16 + 0.2 * j[..., 0], atol=0.1)
    runner.run(store, ["slopes"])
    names, read = set(), StoredVolume.read
    monkeypatch.setattr(StoredVolume, "read", lambda self, *args: names.add(self.folder.name) or read(self, *args))
    picker.prepare()
    assert any("slope" in name for name in names)
    names.clear()
    picker.prepare()
    assert not names
