"""The dialog for the project's coordinate system and datum."""

from __future__ import annotations

from PyQt6.QtWidgets import QDoubleSpinBox, QLineEdit, QWidget

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.reference import HIGHEST_DATUM, checked_crs, crs_name, datum_unit
from seiscore_app.window.dialogs.parts import Dialog, form
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import label


class ReferenceDialog(Dialog):
    def __init__(self, parent: QWidget | None, session: Session) -> None:
        super().__init__(parent, "Coordinate system and datum", "Save")
        self._session, geometry = session, session.survey.geometry
        self.crs, self.datum = QLineEdit(geometry.crs), QDoubleSpinBox()
        self.crs.setPlaceholderText("An EPSG code such as EPSG:23031, or WKT")
        self.datum.setRange(-HIGHEST_DATUM, HIGHEST_DATUM)
        self.datum.setSuffix(f" {datum_unit(geometry)} above sea level")
        self.datum.setValue(geometry.datum)
        domain = label(f"{'Two-way time' if geometry.domain == 'time' else 'Depth'} in {geometry.z_unit}")
        self.lay_out(form({"Coordinate system": self.crs, "Vertical domain": domain, "Z is zero at": self.datum}))
        self.setMinimumWidth(520)
        self.crs.textChanged.connect(self._check)
        self._check()

    def accept(self) -> None:
        self._session.set_reference(self.crs.text(), self.datum.value())
        super().accept()

    def _check(self) -> None:
        try:
            crs = checked_crs(self.crs.text(), self._session.survey.geometry)
        except SeiscoreError as error:
            self.tell(str(error), "danger", ready=False)
        else:
            self.tell(crs_name(crs) if crs else "No coordinate system is recorded.", ready=True)
