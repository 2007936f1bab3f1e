"""The dialog that shows what was understood of well files, and asks for what they do not say."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PyQt6.QtWidgets import QFileDialog, QLineEdit, QWidget

from seiscore.io.wells.units import WellOptions
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.wells import WellData
from seiscore.workflow.wells.loading import read_for
from seiscore_app.window.dialogs.parts import Dialog, choice, form, last_folder, remember_folder, without_flags
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.tables import PlainTable

_UNSAID: dict[str, object] = {"As the file says": None}
_FIELDS = {"depth-unit": "Depths", "time": "Times", "sonic-unit": "Sonic"}


def load_wells(parent: QWidget, session: Session, paths: Sequence[Path] = ()) -> None:
    paths = paths or [Path(name) for name in QFileDialog.getOpenFileNames(parent, "Load wells", str(last_folder()))[0]]
    if paths:
        remember_folder(paths[0].parent)
        WellsDialog(parent, session, paths).pop_up()


class WellsDialog(Dialog):
    def __init__(self, parent: QWidget | None, session: Session, paths: Sequence[Path]) -> None:
        super().__init__(parent, "Load wells", "Load")
        self._session, self._paths = session, paths
        self._found: list[WellData] = []
        self.table = PlainTable(["File", "Well", "Holds", "Understood"])
        parts = {part.capitalize(): part for part in ("logs", "path", "checkshots", "tops")}
        self.part = choice(_UNSAID | parts, self._read)
        self.depths = choice(_UNSAID | {"Metres": "m", "Feet": "ft"}, self._read)
        self.times = choice(_UNSAID | {"Two-way": "two-way", "One-way": "one-way"}, self._read)
        self.sonic = choice(_UNSAID | {"µs/m": "us/m", "µs/ft": "us/ft"}, self._read)
        self.well = QLineEdit()
        self.well.setPlaceholderText("As the file or its name says")
        self.well.textChanged.connect(self._read)
        fields = {"Well": self.well, "Holds": self.part, "Depths": self.depths, "Times": self.times}
        self.lay_out(self.table, form(fields | {"Sonic": self.sonic}))
        self.resize(820, 540)
        self._read()

    def accept(self) -> None:
        self._session.wells.add(self._found)
        super().accept()

    def _read(self) -> None:
        options = WellOptions(self.depths.currentData(), self.times.currentData(), self.sonic.currentData())
        geometry, part, well = self._session.geometry, self.part.currentData(), self.well.text().strip()
        known = [one.name for one in self._session.history.work.wells]

        def read() -> list[tuple[Path, WellData | SeiscoreError]]:
            found: list[tuple[Path, WellData | SeiscoreError]] = []
            for path in self._paths:
                try:
                    found += [(path, data) for data in read_for(geometry, path, options, part=part, well=well)]
                except SeiscoreError as error:
                    found.append((path, error))
            return found

        self.tell("Reading…", ready=False)
        self._session.jobs.submit("well files", read, lambda found: self._show(found, known))

    def done(self, result: int) -> None:
        self._session.jobs.cancel("well files")
        super().done(result)

    def _show(self, found: list[tuple[Path, WellData | SeiscoreError]], known: list[str]) -> None:
        rows, self._found = [], []
        for path, data in found:
            if isinstance(data, SeiscoreError):
                rows.append([path.name, "", "Refused", without_flags(str(data), _FIELDS)])
            else:
                self._found.append(data)
                notes = [without_flags(note, _FIELDS) for note in data.assumed]
                rows.append([path.name, data.well, data.part, "\n".join([data.summary, *notes])])
        self.table.fill(rows)
        new = len({data.well for data in self._found} - set(known))
        doubtful = len(self._found) < len(found) or any(data.assumed for data in self._found)
        advice = " Check what was assumed or refused, and set it right here." * doubtful
        self.tell(f"New wells: {new}.{advice}", "warning" if doubtful else "muted", ready=bool(self._found))
