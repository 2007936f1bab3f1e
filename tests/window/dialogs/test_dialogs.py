import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QSize, Qt
from PyQt6.QtGui import QImage
from PyQt6.QtTest import QTest

from seiscore.io.exports import write_faults, write_horizon, write_volume
from seiscore.project.store import Store
from seiscore.workflow.survey import Survey
from seiscore_app.window.dialogs.exporting import ExportDialog
from seiscore_app.window.dialogs.importing import ImportDialog
from seiscore_app.window.dialogs.pictures import PictureDialog
from seiscore_app.window.dialogs.surfaces_in import SurfacesDialog

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def shown(qtbot):
    def show(dialog):
        qtbot.addWidget(dialog)
        with qtbot.waitExposed(dialog):
            dialog.show()
        return dialog

    return show


@pytest.fixture
def survey_file(small_survey, tmp_path):
    write_volume(tmp_path / "survey.sgy", small_survey.seismic, small_survey.geometry)
    return tmp_path / "survey.sgy"


@pytest.fixture
def horizon(session, settle):
    session.picking.add_isosurfaces([40.0])
    settle(session)
    return session.surfaces.current


def retype(field, text):
    field.selectAll()
    QTest.keyClicks(field, str(text))


def until_read(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.status.text().startswith("Reading"), timeout=120_000)


def test_a_survey_is_imported_with_its_layout_corrected_and_cropped(qtbot, shown, survey_file, small_survey):
    dialog = shown(ImportDialog(None, survey_file))
    until_read(qtbot, dialog)
    assert dialog.layout_form.fields["inline_byte"].placeholderText() == "189 (detected)"
    assert dialog.header.toPlainText().startswith("C") and dialog.preview.section.image.size().width() == 72

    retype(dialog.layout_form.fields["interval"], "two")
    until_read(qtbot, dialog)
    assert "“Sample interval” cannot be two" in dialog.words.text.text() and not dialog.go.isEnabled()
    retype(dialog.layout_form.fields["interval"], "2")
    until_read(qtbot, dialog)
    retype(dialog.ends[1][0], int(small_survey.geometry.crosslines.value(10)))
    QTest.mouseClick(dialog.go, LEFT)
    with Store(dialog.request.run()) as store:
        assert store.geometry.z.step == 2
        np.testing.assert_array_equal(Survey(store).volumes.read("seismic")[:], small_survey.seismic[:, 10:])

    again = shown(ImportDialog(None, survey_file))
    until_read(qtbot, again)
    assert again.request.folder.name == "survey-2"
    retype(again.folder.edit, dialog.request.folder)
    assert "already a project" in again.status.text() and not again.go.isEnabled()
    QTest.mouseClick(again.replace, LEFT, pos=QPoint(8, again.replace.height() // 2))
    assert again.request.overwrite


@pytest.mark.parametrize(("size", "cause"), [(0, "empty"), (20_001, "truncated")])
def test_a_bad_file_is_refused_by_its_cause(qtbot, shown, survey_file, size, cause):
    survey_file.write_bytes(survey_file.read_bytes()[:size])
    dialog = shown(ImportDialog(None, survey_file))
    until_read(qtbot, dialog)
    assert cause in dialog.words.text.text() and "--" not in dialog.words.text.text()
    assert dialog.request is None and not dialog.go.isEnabled()


def test_one_item_goes_to_a_file_with_the_stated_sign_and_unit(session, horizon, shown, settle, tmp_path):
    dialog = shown(ExportDialog(None, session, horizon.name))
    retype(dialog.destination.edit, tmp_path / "top.xyz")
    for box in (dialog.sign, dialog.unit):
        QTest.keyClick(box, Qt.Key.Key_Down)
    assert "Z is in s, negative downwards" in dialog.status.text()
    QTest.mouseClick(dialog.go, LEFT)
    settle(session)
    expected = session.geometry.z.value(horizon.depth[np.isfinite(horizon.depth)]) / -1000
    np.testing.assert_allclose(np.loadtxt(tmp_path / "top.xyz")[:, 2], expected, atol=1e-4)


def test_several_items_go_to_a_folder_and_replacing_is_announced(session, horizon, shown, settle, tmp_path):
    for verb in ("Export", "Replace"):
        dialog = shown(ExportDialog(None, session))
        retype(dialog.destination.edit, tmp_path / "out")
        QTest.keyClicks(dialog.formats["horizon"], "Irap")
        assert dialog.go.text() == verb
        QTest.mouseClick(dialog.go, LEFT)
        settle(session)
    expected = {"fault-surfaces.ts", *(f"{entry.name}.irap" for entry in session.surfaces.entries)}
    assert {path.name for path in (tmp_path / "out").iterdir()} == expected and session.warnings == []


def test_horizons_and_sticks_are_imported_as_one_undo_step_each(qtbot, session, shown, settle, tmp_path):
    depth, count = np.full((40, 72), 30.5, np.float32), len(session.faults.entries)
    write_horizon(tmp_path / "Top.xyz", "Top", depth, session.geometry)
    write_faults(tmp_path / "f.dat", {"Main": session.faults.entries[0].fault}, session.geometry, format="charisma")
    for name in ("Top.xyz", "f.dat"):
        dialog = shown(SurfacesDialog(None, session, tmp_path / name))
        until_read(qtbot, dialog)
        QTest.mouseClick(dialog.go, LEFT)
        settle(session)
    np.testing.assert_allclose(session.surfaces.current.depth, depth, atol=0.01)
    assert session.faults.entries[-1].name == "Main"
    session.history.undo()
    settle(session)
    assert len(session.faults.entries) == count and session.surfaces.current.name == "Top"


def test_a_z_that_does_not_fit_is_asked_about_and_a_few_rows_become_control_points(
    qtbot, make_project, shown, settle, tmp_path
):
    from seiscore.survey.geometry import Axis, Geometry
    from seiscore_app.window.state.session import Session
    from seiscore_app.window.state.theme import Theme

    seismic = np.tile(np.sin(np.arange(80) * 0.7), (12, 12, 1))
    session = Session(
        Survey(make_project(seismic, geometry=Geometry(Axis(1, 1, 12), Axis(1, 1, 12), Axis(0, 200, 80)))), Theme()
    )
    session.picking.set_snap("none")
    (tmp_path / "points.csv").write_text("inline,crossline,z\n3,4,-9000\n")
    dialog = shown(SurfacesDialog(None, session, tmp_path / "points.csv"))
    until_read(qtbot, dialog)
    QTest.keyClicks(dialog.sign, "Pos")
    until_read(qtbot, dialog)
    assert "“Z” and “Z unit”" in dialog.status.text() and not dialog.go.isEnabled()
    QTest.keyClick(dialog.sign, Qt.Key.Key_Down)
    until_read(qtbot, dialog)
    QTest.mouseClick(dialog.go, LEFT)
    settle(session)
    assert session.surfaces.current.points.tolist() == [[2, 3, 45]]
    session.close()


def test_pictures_are_the_view_drawn_anew_at_print_size(user, shown, tmp_path):
    def pixels(image, size):
        small = image.scaled(size, transformMode=Qt.TransformationMode.SmoothTransformation)
        grey = small.convertToFormat(QImage.Format.Format_Grayscale8)
        return np.frombuffer(grey.constBits().asstring(grey.sizeInBytes()), np.uint8).astype(float)

    views = user.window.workspace.area.on_show()
    for title, part in (("Inline", views["Inline"].canvas), ("3D", views["3D"].viewport)):
        dialog = shown(PictureDialog(user.window, user.session.survey.path, views))
        QTest.keyClicks(dialog.view, title)
        retype(dialog.destination.edit, tmp_path / "view.gif")
        assert not dialog.go.isEnabled()
        retype(dialog.destination.edit, tmp_path / "view.png")
        QTest.mouseClick(dialog.go, LEFT)
        saved = QImage(str(tmp_path / "view.png"))
        assert saved.width() == 2126 and saved.dotsPerMeterX() == 11811
        top, small = saved.copy(0, 0, 2126, round(2126 * part.height() / part.width())), QSize(80, 60)
        assert np.corrcoef(pixels(top, small), pixels(part.grab().toImage(), small))[0, 1] > 0.95
