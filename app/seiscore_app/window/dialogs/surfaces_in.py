"""The dialog that brings in horizons, fault sticks and control points."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from PyQt6.QtWidgets import QCheckBox, QFileDialog, QListWidget, QWidget

from seiscore.io.convention import AmbiguousZ, units_for
from seiscore.io.imports import PointsRead, SurfacesRead, read_points, read_surfaces
from seiscore.survey.arrays import Floats
from seiscore_app.window.dialogs.parts import Dialog, choice, form, last_folder, remember_folder, without_flags
from seiscore_app.window.state.messages import explained
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.surfaces import own
from seiscore_app.window.widgets.basics import ElidedLabel

_FIELD_TITLES = {"z-sign": "Z", "z-unit": "Z unit"}
_MOST_CONTROL_POINTS = 2000
_SPARSE_SHARE = 0.05


def import_surfaces(parent: QWidget, session: Session, path: Path | None = None) -> None:
    _open(parent, session, path, "Import horizons, fault sticks or control points", as_points=False)


def import_points(parent: QWidget, session: Session) -> None:
    """The file is offered first as control points of the current surface."""
    _open(parent, session, None, "Import control points", as_points=True)


def _open(parent: QWidget, session: Session, path: Path | None, title: str, *, as_points: bool) -> None:
    if chosen := path or QFileDialog.getOpenFileName(parent, title, str(last_folder()))[0]:
        remember_folder(Path(chosen).parent)
        SurfacesDialog(parent, session, Path(chosen), as_points=as_points).pop_up()


class SurfacesDialog(Dialog):
    def __init__(self, parent: QWidget | None, session: Session, path: Path, *, as_points: bool = False) -> None:
        super().__init__(parent, "Import surfaces", "Import")
        self._session, self._path = session, path
        self._read: SurfacesRead | PointsRead | None = None
        self._role_settled = as_points
        current = session.picking.horizon
        roles = {
            "Horizons or faults, as the file says": "surfaces",
            "Horizons": "horizons",
            "Sequence boundaries": "boundaries",
            "Faults": "faults",
            "Control points of a new horizon": "horizon points",
            "Control points of a new boundary": "boundary points",
        } | ({f"More control points of {current.name}": "more points"} if current else {})
        self.role = choice(roles, self._reread)
        self.sign = choice({"Detect": None, "Positive downwards": "down", "Negative downwards": "up"}, self._reread)
        self.unit = choice({"Detect": None} | {unit: unit for unit in units_for(session.geometry)}, self._reread)
        self.constrain = QCheckBox("Use in RGT, the next time it is solved")
        self.found = QListWidget()
        self.found.setWordWrap(True)
        self.found.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        fields = form({"Load as": self.role, "Z": self.sign, "Z unit": self.unit, "": self.constrain})
        self.lay_out(ElidedLabel(path.name, "subtitle"), fields, self.found)
        self.resize(520, 340)
        self.role.activated.connect(self._settle_role)
        if as_points:
            self.role.setCurrentIndex(self.role.findData("more points" if current else "horizon points"))
        self._reread()

    def done(self, result: int) -> None:
        self._session.jobs.cancel(self)
        super().done(result)

    def accept(self) -> None:
        session, read, role = self._session, self._read, self.role.currentData()
        if isinstance(read, PointsRead):
            if role != "more points":
                session.picking.new_surface(boundary=role == "boundary points")
            session.picking.add_points(read.points)
            if self.constrain.isChecked() and (current := session.surfaces.current):
                session.picking.change(current.key, "use in RGT", use_in_rgt=True)
        elif read is not None:
            with session.messages.catching():
                self._add(read, boundary=role == "boundaries")
        super().accept()

    def _add(self, read: SurfacesRead, *, boundary: bool) -> None:
        session, constrain = self._session, self.constrain.isChecked()
        work, names, problems = session.survey.horizons.loaded(read, boundary=boundary, use_in_rgt=constrain)
        session.history.do(f"import {self._path.name}", work)
        if read.horizons:
            session.surfaces.choose(own(names[0]))
        if problems:
            session.messages.warn(" ".join(problems[:3]))

    def _settle_role(self) -> None:
        self._role_settled = True

    def _reread(self) -> None:
        path, geometry, role = self._path, self._session.geometry, self.role.currentData()
        sign, unit = self.sign.currentData(), self.unit.currentData()

        def read() -> SurfacesRead | PointsRead:
            if role.endswith("points"):
                return read_points(path, geometry, z_sign=sign, z_unit=unit)
            if role == "faults":
                return read_surfaces(path, geometry, z_sign=sign, z_unit=unit, kind="faults")
            return read_surfaces(
                path, geometry, z_sign=sign, z_unit=unit, kind="horizon" if role in ("horizons", "boundaries") else None
            )

        self._read = None
        self.found.clear()
        self.tell("Reading the file…", ready=False)
        self._session.jobs.submit(self, read, self._show, self._refuse)

    def _refuse(self, error: Exception) -> None:
        message = without_flags(explained(error).replace(" down|up", ""), _FIELD_TITLES)
        self.tell(message, "warning" if isinstance(error, AmbiguousZ) else "danger", ready=False)

    def _show(self, read: SurfacesRead | PointsRead) -> None:
        if isinstance(read, SurfacesRead) and not self._role_settled and _a_few_points(read):
            self._role_settled = True
            self.role.setCurrentIndex(self.role.findData("horizon points"))
            return
        self._read = read
        if isinstance(read, PointsRead):
            lines = [f"{len(read.points):,} control points{self._span(read.points[:, 2])}"]
        else:
            lines = [f"{name}: {np.isfinite(z).sum():,} traces{self._span(z)}" for name, z in read.horizons.items()]
            lines += [f"{name}: a fault of {len(sticks)} sticks" for name, sticks in read.sticks.items()]
        self.found.addItems(lines)
        self.constrain.setEnabled(isinstance(read, PointsRead) or bool(read.horizons))
        self.tell(re.sub(r" \(--[^)]*\)", "", " ".join(read.notes)), ready=True)

    def _span(self, samples: Floats) -> str:
        geometry = self._session.geometry
        z = geometry.z.value(samples[np.isfinite(samples)])
        return f", from {z.min():.5g} to {z.max():.5g} {geometry.z_unit}" if z.size else ""


def _a_few_points(read: SurfacesRead) -> bool:
    if read.sticks or len(read.horizons) != 1:
        return False
    (depth,) = read.horizons.values()
    return bool(np.isfinite(depth).sum() <= min(_MOST_CONTROL_POINTS, _SPARSE_SHARE * depth.size))
