import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QLineEdit

from seiscore_app.window.fault_panel.panel import FaultPanel
from seiscore_app.window.fault_panel.rose import PETAL_DEGREES

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


@pytest.fixture
def panel(qtbot, session):
    qtbot.addWidget(made := FaultPanel(session))
    made.resize(640, 480)
    with qtbot.waitExposed(made):
        made.show()
    return made


def cell(panel, row, column=1):
    return panel.table.visualRect(panel.model.index(row, column)).center()


def names(panel):
    return [entry.name for entry in panel.model.rows]


def test_headers_sort_the_slider_filters_and_the_rose_selects(panel):
    faults, header = panel.session.faults, panel.table.horizontalHeader()
    areas = [faults.summaries[name].area for name in names(panel)]
    assert len(areas) > 1 and areas == sorted(areas, reverse=True)
    largest = names(panel)[0]
    QTest.mouseClick(panel.table.viewport(), LEFT, PLAIN, cell(panel, 0))
    QTest.mouseClick(header.viewport(), LEFT, PLAIN, QPoint(header.sectionViewportPosition(1) + 20, 10))
    assert names(panel)[-1] == largest
    assert faults.selected == {largest} and panel.table.selectionModel().isRowSelected(len(areas) - 1)

    faults.select(())
    strike = faults.summaries[largest].strike
    assert panel.rose.areas[int(strike % 180 // PETAL_DEGREES)] >= areas[0]
    middle = np.radians((strike // PETAL_DEGREES + 0.5) * PETAL_DEGREES)
    petal = QPointF(panel.rose.width() / 2 + 40 * np.sin(middle), panel.rose.height() / 2 - 40 * np.cos(middle))
    QTest.mouseClick(panel.rose, LEFT, PLAIN, petal.toPoint())
    assert largest in faults.selected

    QTest.keyClick(panel.size_filter, Qt.Key.Key_End)
    assert len(names(panel)) == 1 and [entry.name for entry in faults.shown()] == names(panel)

    QTest.mouseClick(panel.table.viewport(), LEFT, PLAIN, cell(panel, 0))
    QTest.mouseDClick(panel.table.viewport(), LEFT, PLAIN, cell(panel, 0))
    centre = panel.session.geometry.points_from_lines(np.array(faults.summaries[names(panel)[0]].centre))
    assert panel.session.navigation.position == pytest.approx(centre, abs=0.51)


def test_the_confidence_slider_leaves_out_the_doubtful(panel):
    faults = panel.session.faults
    confidences = {name: faults.summaries[name].confidence for name in names(panel)}
    assert all(0 < confidence <= 1 for confidence in confidences.values())
    while len(names(panel)) == len(confidences):
        QTest.keyClick(panel.confidence_filter, Qt.Key.Key_Right)
    assert set(names(panel)) == {name for name, value in confidences.items() if value >= faults.least_confidence}
    assert {entry.name for entry in faults.shown()} == set(names(panel))


def test_every_edit_is_made_with_the_mouse_and_undone(panel, settle):
    session, before = panel.session, names(panel)

    def edit(name, *chosen):
        for number, fault in enumerate(chosen):
            modifier = Qt.KeyboardModifier.ControlModifier if number else PLAIN
            QTest.mouseClick(panel.table.viewport(), LEFT, modifier, cell(panel, names(panel).index(fault)))
        QTest.mouseClick(panel.edits[name], LEFT)
        settle(session)

    edit("rename", before[0])
    field = panel.table.findChild(QLineEdit)
    QTest.keyClicks(field, "<b>Main")
    QTest.keyClick(field, Qt.Key.Key_Return)
    settle(session)
    assert names(panel)[0] == "<b>Main"

    edit("split", "<b>Main")
    menu = QApplication.activePopupWidget()
    QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(menu.actions()[0]).center())
    settle(session)
    edit("merge", "<b>Maina", "<b>Mainb")
    assert set(names(panel)) == {"<b>Maina", *before[1:]}
    edit("hide", before[1])
    assert before[1] in names(panel) and before[1] not in [entry.name for entry in session.faults.shown()]
    edit("delete", "<b>Maina")
    assert names(panel) == before[1:]

    for _ in range(5):
        session.history.undo()
    settle(session)
    assert names(panel) == before and len(session.faults.shown()) == len(before) and session.warnings == []
