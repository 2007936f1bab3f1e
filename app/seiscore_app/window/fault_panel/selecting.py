"""The dialog that selects faults by size, score, strike, or a horizon that they cut."""

from __future__ import annotations

from PyQt6.QtWidgets import QLineEdit, QWidget

from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.faults.selection import Criteria, Range
from seiscore_app.window.dialogs.parts import Dialog, choice, form
from seiscore_app.window.fault_panel.table import LARGE_AREAS
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import label, row


class SelectDialog(Dialog):
    def __init__(self, parent: QWidget | None, session: Session) -> None:
        super().__init__(parent, "Select faults", "Select")
        self._session, geometry = session, session.geometry
        area_unit, self._area_factor = LARGE_AREAS[geometry.xy_unit]
        titles = {
            "area": f"Area, {area_unit}",
            "height": f"Height, {geometry.z_unit}",
            "score": "Confidence, 0 to 1",
            "strike": "Strike, degrees",
        }
        self.largest = self._field("all")
        self.ranges = {name: (self._field("any"), self._field("any")) for name in titles}
        self._depths = {entry.name: entry.depth for entry in session.surfaces.entries if entry.depth is not None}
        self.cuts = choice({"Any, or none": None}, self._follow)
        for name in self._depths:
            self.cuts.addItem(name, name)
        rows: dict[str, QWidget] = {"How many, largest first": self.largest}
        for name, (low, high) in self.ranges.items():
            if not (geometry.is_line and name in ("area", "strike")):
                rows[titles[name]] = both = QWidget()
                both.setLayout(row(low, label("to"), high))
        self.lay_out(form(rows | {"Cuts the surface": self.cuts}))
        self._found: list[str] = []
        self._follow()

    def accept(self) -> None:
        self._follow()
        self._session.faults.select(self._found)
        super().accept()

    def _field(self, empty: str) -> QLineEdit:
        field = QLineEdit()
        field.setPlaceholderText(empty)
        field.textChanged.connect(self._follow)
        return field

    def _range(self, name: str, factor: float = 1.0) -> Range | None:
        low, high = (None if (value := _number(field)) is None else value / factor for field in self.ranges[name])
        return None if low is None and high is None else (low, high)

    def _criteria(self) -> Criteria:
        strike, largest = self._range("strike"), _number(self.largest)
        return Criteria(
            area=self._range("area", self._area_factor),
            height=self._range("height"),
            score=self._range("score"),
            strike=strike and (strike[0] or 0.0, 180.0 if strike[1] is None else strike[1]),
            cuts=self._depths.get(self.cuts.currentData()),
            largest=int(largest) if largest is not None and largest.is_integer() else largest,
        )

    def _follow(self) -> None:
        try:
            self._found = self._session.fault_sets.matching(self._criteria())
        except SeiscoreError as error:
            self.tell(str(error), "danger", ready=False)
        else:
            shown = len(self._session.faults.shown())
            self.tell(f"{len(self._found):,} of the {shown:,} faults that are shown.", ready=bool(self._found))


def _number(field: QLineEdit) -> float | None:
    try:
        return float(field.text()) if field.text().strip() else None
    except ValueError:
        raise SeiscoreError(f"{field.text()!r} is not a number. Correct it, or leave it empty.") from None
