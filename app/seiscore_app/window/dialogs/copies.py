"""The dialog that brings back an earlier state of the user's work."""

from __future__ import annotations

from PyQt6.QtWidgets import QWidget

from seiscore.workflow.folders import readable_copies
from seiscore_app.window.dialogs.parts import Dialog
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.tables import PlainTable


class CopiesDialog(Dialog):
    def __init__(self, parent: QWidget | None, session: Session) -> None:
        super().__init__(parent, "Restore an earlier copy of your work", "Restore")
        self._session, self._copies = session, readable_copies(session.survey.path)
        self.table = PlainTable(["As it stood on", "Surfaces", "Control points", "Fault edits", "Wells"])
        self.table.fill(
            [
                [
                    f"{when.astimezone():%Y-%m-%d %H:%M:%S}",
                    len(work.horizons),
                    sum(len(one.points) for one in work.horizons),
                    len(work.fault_edits),
                    len(work.wells),
                ]
                for when, work in self._copies.items()
            ]
        )
        self.table.setCurrentItem(self.table.topLevelItem(0))
        self.lay_out(self.table)
        self.resize(560, 380)
        none = "There is no copy yet. One is kept at your first edit, and then every ten minutes."
        self.tell("Undo brings back your work as it is now." if self._copies else none, ready=bool(self._copies))

    def accept(self) -> None:
        self._session.history.do(
            "restore an earlier copy", list(self._copies.values())[self.table.currentIndex().row()]
        )
        super().accept()
