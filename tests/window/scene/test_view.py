import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QSurface, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from seiscore.workflow.survey import Survey
from seiscore_app.window.scene.view import SceneView
from seiscore_app.window.state.navigation import INLINE, Cursor
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.tools import Tool

LEFT, PLAIN, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier
ONLY_THE_INLINE = {"slices": (True, False, False), "faults": False, "unconformities": False}


class Hand:
    """Works a 3D view with the mouse. Places are in the survey's indices."""

    def __init__(self, view, settle):
        self.view, self.session, self.viewport = view, view.session, view.viewport
        self.settle = lambda: settle(view.session, view)

    def show(self, **settings):
        self.view.options.update(**settings)
        self.settle()

    def pixel(self, place):
        return QPointF(*self.viewport.pixels_of(np.array(place, float))).toPoint()

    def click(self, place, modifiers=PLAIN):
        QTest.mouseClick(self.viewport, LEFT, modifiers, self.pixel(place))
        self.settle()

    def drag(self, start, end, button=LEFT):
        first, last = (each if isinstance(each, QPoint) else self.pixel(each) for each in (start, end))
        QTest.mousePress(self.viewport, button, PLAIN, first)
        for pixel in ((first + last) / 2, last):
            QTest.mouseMove(self.viewport, pixel)
        QTest.mouseRelease(self.viewport, button, PLAIN, last)
        self.settle()

    def press(self, control):
        QTest.mouseClick(control, LEFT)
        self.settle()

    def choose(self, control, text, which=0):
        self.press(control)
        menu = QApplication.activePopupWidget()
        entry = [entry for entry in menu.actions() if entry.text() == text][which]
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(entry).center())
        self.settle()

    def colour_at(self, place):
        return np.array(self.viewport.grabFramebuffer().pixelColor(self.pixel(place)).getRgb()[:3])

    def body(self, *key):
        return self.viewport.parts[key].body

    def titles(self):
        return [scale.title for scale in self.view.legend.scales]


@pytest.fixture
def open_scene(qtbot, settle):
    views = []

    def open_(session):
        views.append(view := SceneView(session))
        view.resize(720, 540)
        with qtbot.waitExposed(view):
            view.show()
        settle(session, view)
        qtbot.waitUntil(view.viewport.parentWidget().windowHandle().isExposed)
        return Hand(view, settle)

    yield open_
    for view in views:
        view.shut_down()
        view.close()
        view.deleteLater()


@pytest.fixture
def hand(session, open_scene):
    yield open_scene(session)
    assert session.warnings == []


def test_a_slice_shows_the_sections_own_pixels_where_they_belong(hand):
    hand.session.layers.set_smooth(False)
    hand.session.layers.update("rgt", visible=True, opacity=1.0)
    hand.show(**ONLY_THE_INLINE)
    inline = hand.session.navigation.position[INLINE]
    picture = hand.session.renderer().image(Plane(INLINE, inline))
    for crossline, sample in ((10, 12), (60, 30), (25, 80)):
        np.testing.assert_allclose(hand.colour_at((inline, crossline, sample)), picture[crossline, sample, :3], atol=20)
    assert "Relative geologic time" in hand.titles()[1]


def test_the_mouse_turns_pans_and_zooms_with_fewer_triangles_meanwhile(hand):
    eye, middle = hand.viewport.eye, (20, 36, 48)
    azimuth, north = eye.azimuth, hand.view.compass.north
    hand.drag(QPoint(5, 5), QPoint(105, 5))
    assert eye.azimuth == pytest.approx(azimuth - 35)
    assert north @ hand.view.compass.north == pytest.approx(np.cos(np.radians(35)))
    hand.viewport.draw_coarsely()
    assert [actor.GetVisibility() for actor in hand.viewport.parts["faults", ""].actors] == [False, True]

    before = hand.pixel(middle)
    hand.drag(QPoint(5, 5), QPoint(45, 35), Qt.MouseButton.RightButton)
    assert (hand.pixel(middle) - before - QPoint(40, 30)).manhattanLength() <= 2
    distance, at = eye.distance, QPointF(300, 200)
    wheel = QWheelEvent(at, at, QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase(0), False)
    QApplication.sendEvent(hand.viewport, wheel)
    assert eye.distance < distance

    hand.choose(hand.view.toolbar.views, "From above")
    np.testing.assert_allclose(hand.view.compass.north, (0, -1), atol=1e-6)


def test_a_slice_is_dragged_by_its_edge_or_once_clicked(hand):
    hand.show(**ONLY_THE_INLINE)
    position = hand.session.navigation.position
    hand.drag((20, 30, -0.5), (28, 30, -0.5))
    assert position[INLINE] == 28
    hand.click((28, 30, 40))
    hand.drag((28, 30, 40), (22, 30, 40))
    assert position[INLINE] == 22
    assert (hand.body("slices", INLINE).fine.vertices[:, 0] == 22).all()
    hand.click((22, 30, 40))
    hand.drag((22, 30, 40), (10, 30, 40))
    assert position[INLINE] == 22


def test_points_are_picked_dragged_and_removed_in_3d(hand):
    session = hand.session
    hand.show(**ONLY_THE_INLINE, horizons=False)
    session.tools.choose(Tool.PICK)
    session.picking.set_snap("none")
    hand.click((20, 30, 25))
    hand.click((20, 50, 27))
    hand.drag((20, 30, 25), (20, 12, 22))
    np.testing.assert_allclose(session.surfaces.current.points, [(20, 12, 22), (20, 50, 27)], atol=0.5)
    hand.click((20, 50, 27), CONTROL)
    np.testing.assert_allclose(session.surfaces.current.points, [(20, 12, 22)], atol=0.5)

    hand.show(horizons=True)
    assert hand.titles()[1] == "Horizon 1: Time (ms)"
    for attribute in ("Amplitude", "Dip", "Confidence"):
        hand.choose(hand.view.toolbar.colouring, attribute)
        assert hand.titles()[1].startswith(f"Horizon 1: {attribute}")


def test_a_click_selects_the_fault_under_it_and_colours_follow_the_menu(hand):
    faults = hand.session.faults
    hand.show(slices=(False,) * 3, unconformities=False)
    name = faults.entries[1].name
    faults.hide([entry.name for entry in faults.entries if entry.name != name])
    hand.settle()
    centre = hand.session.geometry.points_from_lines(np.array(faults.summaries[name].centre))
    own = hand.colour_at(centre)
    hand.click(centre)
    assert faults.selected == {name}
    assert np.abs(hand.colour_at(centre) - own).max() > 15
    for text, title in (("Throw", "Throw (ms)"), ("Likelihood", "Fault likelihood")):
        hand.choose(hand.view.toolbar.colouring, text)
        assert hand.titles() == [title]


def test_the_isosurface_follows_its_slider_and_the_stack_is_cut_away_towards_the_eye(hand):
    toolbar, session = hand.view.toolbar, hand.session
    hand.press(toolbar.switches["isosurface"])
    age = session.navigation.age
    QTest.mouseClick(toolbar.age.slider, LEFT, PLAIN, QPoint(30, 8))
    hand.settle()
    assert session.navigation.age < age
    i, j, depth = hand.body("ages", "isosurface").fine.vertices.T
    expected = session.survey.chronology.isosurface(session.navigation.age)[i.astype(int), j.astype(int)]
    assert np.nanmax(np.abs(depth - expected)) == 0

    hand.press(toolbar.switches["stack"])
    top, base = (hand.body("stack", number).picture[..., 3] > 0 for number in (0, toolbar.count.value() - 1))
    assert not top[:20, -40:].any() and top[-10:].any() and base[:20, -40:].any()


def test_the_wheeler_cube_takes_the_surveys_place_and_its_level_slice_is_an_age(hand):
    session, ages = hand.session, hand.session.survey.volumes.ages()
    hand.press(hand.view.toolbar.switches["wheeler"])
    assert {key[0] for key in hand.viewport.parts} == {"slices"}
    assert hand.body("slices", INLINE).picture.shape[:2] == (72, ages.count)
    level = round(float(ages.index(session.navigation.age)))
    hand.drag((-0.5, 20, level), (-0.5, 20, level - 15))
    assert session.navigation.age == pytest.approx(ages.value(level - 15), abs=1.01 * ages.step)


def test_discontinuities_are_drawn_on_their_own_samples(hand):
    hand.session.survey.stages.run(["discontinuities"])
    hand.choose(hand.view.toolbar.shown, "Discontinuities")
    points = hand.body("discontinuities", "").fine.vertices.astype(int)
    labels = np.asarray(hand.session.survey.volumes.read("discontinuities"))
    assert len(points) == np.count_nonzero(labels) > 0 and labels[tuple(points.T)].all()


def test_the_shared_cursor_costs_no_frame(hand):
    frames = []
    hand.view.repaint()
    hand.viewport.GetRenderWindow().AddObserver("StartEvent", lambda *_: frames.append(1))
    for sample in (10, 20, 30):
        hand.session.navigation.point_at(Cursor(20, 30, sample))
        hand.view.repaint()
    assert frames == []
    hand.show(exaggeration=1.5 * hand.view.options.now.exaggeration)
    hand.view.repaint()
    assert frames


def test_nothing_is_built_while_the_view_is_hidden(hand):
    hand.view.hide()
    hand.session.navigation.move(INLINE, 3)
    hand.settle()
    assert hand.body("slices", INLINE).fine.vertices[0, 0] == 20
    hand.view.show()
    hand.settle()
    assert hand.body("slices", INLINE).fine.vertices[0, 0] == 3


def test_only_the_3d_view_uses_opengl_and_floating_it_keeps_the_camera(user):
    view, dock = user.view("3D"), user.window.workspace.area.docks["3D"]
    assert user.window.windowHandle().surfaceType() == QSurface.SurfaceType.RasterSurface
    view.look("From above")
    dock.setFloating(True)
    user.settle()
    assert view.viewport.window() is dock and view.viewport.eye.elevation > 89
    assert ("faults", "") in view.viewport.parts


def test_a_2d_line_is_shown_and_picked_on(small_survey, make_project, open_scene):
    from seiscore_app.window.state.session import Session
    from seiscore_app.window.state.theme import Theme

    session = Session(Survey(make_project(small_survey.seismic[20:21])), Theme())
    hand = open_scene(session)
    session.tools.choose(Tool.PICK)
    hand.click((0, 30, 25))
    assert set(hand.viewport.parts) == {("slices", INLINE), ("surfaces", ("own", "Horizon 1"))}
    assert tuple(session.surfaces.current.points[0, :2]) == (0, 30)
    session.close()
