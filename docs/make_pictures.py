"""Drive the real window, and save the pictures of the walkthrough, on the demo survey, or that of the README.

It needs a display: `xvfb-run -a -s "-screen 0 1600x900x24" python docs/make_pictures.py [PROJECT]`. Given an
interpreted project of the F3 cube with a horizon, it makes the README's picture.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageQt
from PyQt6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QWidget

import seiscore
from seiscore.io.exports import write_volume
from seiscore.modelling.demo import demo_survey
from seiscore.modelling.wells import demo_wells
from seiscore_app.window import launch
from seiscore_app.window.dialogs.exporting import ExportDialog
from seiscore_app.window.dialogs.importing import ImportDialog
from seiscore_app.window.main_window import MainWindow
from seiscore_app.window.scene.options import FaultColouring
from seiscore_app.window.state.navigation import CROSSLINE, INLINE
from seiscore_app.window.state.tools import Tool
from seiscore_app.window.wells.panel import WellsPanel
from seiscore_app.window.wells.tie import TieDialog

_WIDE, _LAPTOP = (1600, 900), (1366, 730)
_TABLE_WIDTH = 338


def wait_until(condition: Callable[[], object]) -> None:
    """Always long enough for the 3D view to settle."""
    for _ in range(2):
        while True:
            loop = QEventLoop()
            QTimer.singleShot(300, loop.quit)
            loop.exec()
            if condition():
                break


class Tour:
    def __init__(self, scratch: Path, pictures: Path) -> None:
        self.scratch, self.pictures, self.survey = scratch, pictures, demo_survey()
        self.window = MainWindow()
        self.window.setGeometry(0, 0, *_LAPTOP)
        self.window.show()

    def save(self, name: str, widget: QWidget, *, small: bool = True) -> None:
        """A `small` picture has 256 colours."""
        self.window.notice.hide()
        image = ImageQt.fromqpixmap(widget.grab()).convert("RGB")
        (image.quantize(256, kmeans=20) if small else image).save(self.pictures / f"{name}.png", optimize=True)

    def settle(self) -> None:
        wait_until(lambda: not self.session.busy and not self.scene.busy)

    def show(self, *titles: str) -> None:
        for title in titles:
            (self.workspace.area if title in self.workspace.views else self.workspace).bring_forward(title)
        self.settle()

    def import_survey(self) -> None:
        path = self.scratch / "demo.sgy"
        write_volume(path, self.survey.seismic, self.survey.geometry, live=self.survey.live)
        dialog = ImportDialog(self.window, path)
        dialog.show()
        wait_until(lambda: dialog.request)
        assert dialog.request is not None
        folder = dialog.request.run()
        dialog.folder.edit.setText("~/surveys/demo")
        self.save("import", dialog)
        dialog.close()
        self.open(folder)
        self.session.runs.run()
        self.settle()

    def open(self, folder: Path) -> None:
        self.window.open(folder)
        assert self.window.workspace is not None
        self.workspace = self.window.workspace
        self.session, self.scene = self.workspace.session, self.workspace.area.scene
        self.settle()

    def check_faults(self) -> None:
        session = self.session
        rows, columns, _ = session.geometry.shape
        session.navigation.move(INLINE, 0.95 * rows)
        session.navigation.move(CROSSLINE, 0.02 * columns)
        session.surfaces.set_visible([entry.key for entry in session.surfaces.entries], False)
        session.layers.update("fault-likelihood", visible=True)
        self.scene.options.update(slices=(True, True, False), fault_colouring=FaultColouring.THROW)
        assert self.scene.viewport is not None
        self.scene.viewport.look(self.scene.viewport.eye.azimuth - 14, 27)
        self.show("Faults")
        self.save("faults", self.window)
        session.layers.update("fault-likelihood", visible=False)
        self.scene.options.update(fault_colouring=FaultColouring.IDENTITY)

    def pick_horizon(self) -> None:
        session, canvas = self.session, self.workspace.views["Inline"].canvas
        _, columns, samples = session.geometry.shape
        session.tools.choose(Tool.PICK)
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=canvas.pixel_of(columns / 2, 0.64 * samples))
        self.show("Surface map")
        self.save("picking", self.window)
        session.tools.choose(Tool.VIEW)

    def read_strata(self) -> None:
        session, stratal = self.session, self.workspace.views["Stratal"]
        session.navigation.set_age(self.channel_age())
        session.surfaces.set_visible([entry.key for entry in session.surfaces.entries], True)
        session.layers.update("rgt", visible=True)
        self.scene.options.update(stack=True, faults=False, horizons=False, unconformities=False, slices=(False,) * 3)
        stratal.attribute.setCurrentText("RGB blend")
        self.show("Stratal", "Tasks")
        self.save("strata", self.workspace.area)
        session.layers.update("rgt", visible=False)
        self.scene.options.update(stack=False, faults=True, horizons=True, slices=(True, True, False))
        stratal.attribute.setCurrentText("Amplitude")

    def channel_age(self) -> float:
        """Where a user who scrubs the slider would stop: at the slice on which the channel stands out most."""
        wheeler, channel = self.session.survey.volumes.read("wheeler")[:], self.survey.channel
        whole = np.flatnonzero(np.isfinite(wheeler).mean(axis=(0, 1)) > 0.95)
        inside, outside = (np.nanmean(wheeler[traces][:, whole], axis=0) for traces in (channel, ~channel))
        return float(self.session.survey.volumes.ages().value(whole[np.argmax(np.abs(inside - outside))]))

    def export(self) -> None:
        dialog = ExportDialog(self.window, self.session)
        dialog.show()
        dialog.formats["horizon"].setCurrentText("Charisma 3D interpretation lines (Petrel)")
        dialog.formats["faults"].setCurrentText("Charisma fault sticks (Petrel)")
        dialog.destination.edit.setText("~/surveys/demo-export")
        self.settle()
        self.save("export", dialog)
        dialog.close()

    def tie_well(self) -> None:
        self.session.wells.add(demo_wells(self.survey))
        self.settle()
        self.show("Wells")
        panel = self.workspace.docks["Wells"].findChild(WellsPanel)
        panel.listing.setCurrentRow(0)
        panel.tie.click()
        self.settle()
        dialog = panel.findChild(TieDialog)
        dialog.automatic.click()
        self.settle()
        self.save("tie", dialog)
        dialog.close()

    def pose_for_readme(self, project: Path) -> None:
        self.window.setGeometry(0, 0, *_WIDE)
        self.open(project)
        self.workspace.reset_layout()
        self.workspace.resizeDocks([self.workspace.docks["Tasks"]], [_TABLE_WIDTH], Qt.Orientation.Horizontal)
        self.session.navigation.move(INLINE, self.session.geometry.shape[0] / 4)
        self.session.navigation.move(CROSSLINE, self.session.geometry.shape[1] - 1)
        self.scene.options.update(slices=(True, True, False), unconformities=False)
        self.show("Surface map", "Faults")
        self.save("window", self.window, small=False)


def map_in_depth(folder: Path, picture: Path) -> None:
    with seiscore.open_project(folder) as project:
        project.wells.horizon("Marker")
        project.wells.velocity_from_wells()
        project.study.save_map(picture, "Marker", in_depth=True, size=(16, 11))
    Image.open(picture).reduce(2).save(picture, optimize=True)


def main(field: Path | None) -> None:
    pictures = Path(__file__).parent / "pictures"
    with tempfile.TemporaryDirectory() as scratch:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, scratch)
        _application = launch.application()
        with launch.sharing_with_workers():
            tour = Tour(Path(scratch), pictures)
            if field:
                tour.pose_for_readme(field)
            else:
                for step in tour.import_survey, tour.check_faults, tour.pick_horizon, tour.read_strata, tour.export:
                    step()
                tour.tie_well()
            folder = tour.session.survey.path
            tour.window.close()
        if not field:
            map_in_depth(folder, pictures / "depth.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
