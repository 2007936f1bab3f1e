from dataclasses import replace

import numpy as np
import pytest

from seiscore.project.manifest import VolumeInfo
from seiscore_app.window.state.colours import colour_table, table_names
from seiscore_app.window.state.layers import ZONES, layer_for
from seiscore_app.window.state.navigation import CROSSLINE, INLINE, Z
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.rendering import coloured

AMPLITUDE = layer_for(VolumeInfo("seismic", "Seismic", "amplitude", range=(-2.0, 2.0)))


def test_peaks_are_black_troughs_white_and_polarity_swaps_them():
    values = np.float32([[-5, -2, 0, 2, 5, np.nan]])
    assert coloured(AMPLITUDE, values)[0, :, 0].tolist() == [255, 255, 127, 0, 0, 0]
    assert coloured(AMPLITUDE, values)[0, :, 3].tolist() == [255] * 5 + [0]
    assert coloured(replace(AMPLITUDE, reversed=True), values)[0, :5, 0].tolist() == [0, 0, 128, 255, 255]


def test_a_threshold_hides_small_values_of_either_sign():
    shown = coloured(replace(AMPLITUDE, threshold=1.0), np.float32([[-1.5, -0.5, 0.5, 1.5]]))[0, :, 3] > 0
    assert shown.tolist() == [True, False, False, True]


def test_every_colour_table_is_opaque_and_the_cyclic_one_closes():
    for name in table_names():
        assert colour_table(name).shape == (256, 4)
        assert (colour_table(name)[:, 3] == 255).all()
    assert (colour_table("Cyclic")[0] == colour_table("Cyclic")[-1]).all()


@pytest.mark.parametrize("axis", [INLINE, CROSSLINE, Z])
def test_an_overlay_is_blended_by_its_opacity(session, axis):
    session.layers.update("rgt", visible=True, opacity=0.25)
    under, over = (
        coloured(session.layers[name], session.survey.volumes.slice(name, axis, 10)) for name in ("seismic", "rgt")
    )
    live = (under[..., 3] > 0) & (over[..., 3] > 0)
    image = session.renderer().image(Plane(axis, 10))
    assert live.mean() > 0.5
    assert np.abs(image - (0.75 * under + 0.25 * over))[live].max() < 2


def test_a_line_along_an_inline_shows_that_inline(session):
    session.layers.update("rgt", visible=True)
    renderer, line = session.renderer(), ((7.0, 0.0), (7.0, session.geometry.shape[1] - 1.0))
    for wheeler in (False, True):
        along = renderer.image(Plane(line=line, wheeler=wheeler))
        assert (along == renderer.image(Plane(INLINE, 7, wheeler=wheeler))).all(axis=-1).mean() > 0.97


def test_flattening_lifts_each_trace_and_leaves_a_gap_below_it(session):
    plane, renderer = Plane(INLINE, 20), session.renderer()
    lifted = renderer.image(plane, lift=np.full(session.geometry.shape[1], 6, np.float32))
    assert np.abs(lifted[:, :-6].astype(int) - renderer.image(plane)[:, 6:]).max() <= 1
    assert not lifted[:, -6:].any()


def test_the_clip_leaves_its_share_beyond_each_end(session):
    values = np.random.default_rng(0).normal(size=100_000)
    session.layers.clip("seismic", 2.5, values)
    layer = session.layers["seismic"]
    assert layer.low == -layer.high == pytest.approx(-1.96, abs=0.03)


def test_the_discontinuity_threshold_shows_its_share_of_the_survey(session, settle):
    session.runs.run(["coherence"])
    settle(session)
    session.layers.update("seismic", visible=False)
    for threshold in (0.1, 0.4):
        session.show_threshold(threshold)
        renderer = session.renderer()
        shown = [renderer.image(Plane(INLINE, index))[..., 3] > 0 for index in range(session.geometry.shape[0])]
        assert [layer.name for layer in session.layers.shown()] == [ZONES.name]
        assert np.array(shown)[session.survey.live].mean() == pytest.approx(threshold, abs=0.05)
