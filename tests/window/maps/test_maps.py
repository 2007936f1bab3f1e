from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QColor
from PyQt6.QtTest import QTest

from seiscore.project.work import Horizon
from seiscore.survey.geometry import Axis
from seiscore_app.window.maps.attributes import Attribute, attributes_of, paint_surface
from seiscore_app.window.maps.contours import contours
from seiscore_app.window.maps.raster import MapRaster
from seiscore_app.window.state.layers import SEISMIC
from seiscore_app.window.state.rendering import coloured
from seiscore_app.window.state.tools import Tool


def test_contours_lie_at_round_depths_and_do_not_pile_up_at_a_fault():
    depth = np.tile(0.1 * np.arange(300, dtype=np.float32), (40, 1))
    depth[:, 150:] += 12
    lines, interval = contours(depth, Axis(1000, 4, 100))
    crosslines = lines[np.isfinite(lines[:, 0]), 0]
    levels = np.interp(crosslines, np.arange(300), 1000 + 4 * depth[0]) / interval
    assert interval == 10 and len(np.unique(levels.round())) >= 11
    np.testing.assert_allclose(levels, levels.round(), atol=1e-3)
    assert np.abs(crosslines - 149.5).min() > 1


def test_a_picture_is_laid_on_the_ground_where_its_traces_are(small_survey):
    raster, picture = MapRaster(small_survey.geometry), np.zeros((40, 72, 4), np.uint8)
    picture[7, 60] = 255
    rows, columns = np.nonzero(raster.drape(picture)[..., 3])
    np.testing.assert_allclose((columns.mean(), rows.mean()), raster.place((7, 60)), atol=0.5)


def test_every_map_of_a_boundary_has_values_and_a_key(session, small_survey, settle):
    top = Horizon("Top", boundary=True, imported=session.survey._store.keep_surface(small_survey.boundaries[0] - 8))
    session.history.do("import", session.history.work.with_horizon(replace(top, use_in_rgt=True)))
    settle(session)
    entry, renderer = session.surfaces.entries[0], session.renderer()
    offered = attributes_of(entry, renderer)
    assert set(offered) == set(Attribute) - {Attribute.OWN_COLOUR, Attribute.STRENGTH}
    titles = {}
    for attribute in offered:
        painted = paint_surface(entry, attribute, renderer)
        assert (painted.picture[..., 3] > 0).mean() > 0.5
        titles[attribute] = [scale.title for scale in painted.scales]
    assert titles[Attribute.BELOW] == ["Conformable", "Truncation", "Toplap"]
    assert titles[Attribute.THICKNESS_ABOVE] == ["Sequence 1: thickness (ms)"]
    assert titles[Attribute.THICKNESS_BELOW] == ["Sequence 2: thickness (ms)"]


def test_the_base_map_moves_slices_and_draws_and_edits_the_arbitrary_line(user):
    view, navigation = user.view("Base map"), user.session.navigation
    at = view.raster.place
    user.drag(view, at((20, 10)), at((30, 10)))
    assert navigation.position[0] == pytest.approx(30, abs=1)

    user.press(view.draw)
    for corner in ((5, 5), (15, 50)):
        user.click(view, *at(corner))
    user.double_click(view, *at((35, 60)))
    assert not view.draw.isChecked()
    user.drag(view, at((15, 50)), at((10, 25)))
    np.testing.assert_allclose(navigation.line, [(5, 5), (10, 25), (35, 60)], atol=1)
    user.click(view, *at(navigation.line[1]), Qt.KeyboardModifier.ControlModifier)
    assert len(navigation.line) == 2
    user.press(view.erase)
    assert navigation.line == ()
    user.press(view.draw)
    user.key("Esc")
    assert not view.draw.isChecked() and user.session.tools.tool is Tool.VIEW

    user.double_click(view, *at((12, 22)))
    assert navigation.position[:2] == pytest.approx((12, 22), abs=1)


def test_the_surface_map_follows_picks_and_the_stratal_slice_its_slider(user):
    session, view = user.session, user.view("Surface map")
    session.picking.add_point((20, 30, 25))
    user.settle()
    assert view.surface.currentText() == "Horizon 1"
    assert view.legend.scales[1].title.startswith("Contours")
    with_faults, depth = view.drape.painted.picture, session.surfaces.current.depth
    user.press(view.faults)
    user.settle()
    assert 0 < (view.drape.painted.picture != with_faults).any(axis=-1).mean() < 0.2

    session.tools.choose(Tool.PICK)
    user.click(view, 40, 10)
    assert session.surfaces.current.points[1] == pytest.approx((10, 40, depth[10, 40]), abs=1)
    QTest.keyClicks(view.attribute, "Conf")
    user.settle()
    assert view.legend.scales[0].title == "Confidence"

    view, age = user.view("Stratal"), session.navigation.age
    QTest.mouseClick(view.age.slider, Qt.MouseButton.LeftButton, pos=QPoint(4, 8))
    user.settle()
    assert session.navigation.age < age
    values = session.survey.chronology.stratal_slice(session.navigation.age)
    missing = QColor(session.theme.colours.selection).getRgb()
    expected = np.where(np.isnan(values)[..., None], missing, coloured(session.layers[SEISMIC], values))
    assert np.isfinite(values).any()
    np.testing.assert_array_equal(view.drape.painted.picture, expected)
    for _ in ("RMS", "RGB"):
        QTest.keyClick(view.attribute, Qt.Key.Key_Down)
    user.settle()
    blend = view.drape.painted.picture
    user.type(view.frequencies[0], "12")
    user.settle()
    red, green, blue, _ = np.abs(view.drape.painted.picture - blend.astype(int)).mean(axis=(0, 1))
    assert red > 5 and max(green, blue) < 1
