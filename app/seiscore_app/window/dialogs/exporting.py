"""The dialog that writes one item to a file, or several to a folder."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QFileDialog, QTreeWidget, QTreeWidgetItem, QWidget

from seiscore.io.convention import ZConvention, units_for
from seiscore.io.files import file_names
from seiscore.io.formats import Format
from seiscore.runtime.words import count_of, first_few
from seiscore.survey.geometry import Geometry
from seiscore.workflow.exchange.exporting import USUAL_FORMATS, Written, formats_of
from seiscore.workflow.items.kinds import Form, Item
from seiscore_app.window.dialogs.parts import Dialog, PathField, choice, export_folder, form, remember_export_folder
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import button, column, label, row

_GROUPS: dict[Form, str] = {
    "horizon": "Surfaces",
    "faults": "Faults",
    "points": "Control points",
    "table": "Tables",
    "polygons": "Polygons",
    "body": "Geobodies",
    "map": "Maps",
    "picture": "Pictures",
    "volume": "Volumes",
}
_WITH_Z = {"horizon", "faults", "points", "body"}
_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked


def export_items(parent: QWidget, session: Session, item: str | None = None) -> None:
    """`item` is a name that `seiscore export` takes. Without one, the surfaces and the faults are ticked."""
    with session.messages.catching():
        ExportDialog(parent, session, item).pop_up()


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget | None, session: Session, item: str | None = None) -> None:
        item = "fault-surfaces" if item == "faults" else item
        entries = _offered(session, item)
        super().__init__(parent, "Export", "Export")
        self._session, self._entries, self._several = session, entries, True
        self.tree = QTreeWidget()
        self.tree.setHeaderHidden(True)
        self.items = self._list(item)
        self.formats = {kind: choice({f.title: f for f in formats_of(kind)}, self._follow) for kind in _GROUPS}
        self.sign = choice({"Positive downwards": False, "Negative downwards, as in Petrel": True}, self._follow)
        self.unit = choice({unit: unit for unit in units_for(session.geometry)}, self._follow)
        self.destination, self._place_title = PathField(self._browse), label()
        self.destination.set_path(export_folder(session.survey.path))
        self._form = form(
            {_GROUPS[kind]: box for kind, box in self.formats.items()} | {"Z": self.sign, "Z unit": self.unit}
        )
        for kind, box in self.formats.items():
            with QSignalBlocker(box):
                box.setCurrentIndex([each.name for each in formats_of(kind)].index(USUAL_FORMATS[kind]))

        ticks = [button(text, partial(self._tick_all, state)) for text, state in (("All", _TICKED), ("None", _CLEAR))]
        for each in ticks:
            each.setAutoDefault(False)
        left = column(row(label("What", "heading"), None, *ticks), self.tree)
        how = label("How", "heading")
        how.setMinimumHeight(ticks[0].sizeHint().height())
        middle = row(left, column(how, self._form, None, spacing=10), spacing=16)
        middle.setStretch(0, 1)
        middle.setStretch(1, 1)
        self.lay_out(middle, row(self._place_title, self.destination))
        self.resize(740, 440)
        self.tree.itemChanged.connect(self._follow)
        self.destination.changed.connect(self._explain)
        self._follow()

    def accept(self) -> None:
        session, chosen, path, convention = self._session, self._chosen(), self.destination.path, self._convention()
        if path is None or not chosen:
            return
        formats = {kind: self._format(kind).name for kind in _GROUPS}
        if self._several:
            names = [entry.name for entry in chosen]
            write = partial(
                session.survey.exporter.export_all, path, formats=formats, names=names, convention=convention
            )
        else:
            name, format = chosen[0].name, formats[_form(chosen[0])]
            write = partial(session.survey.exporter.export, name, path, format=format, convention=convention)

        def written(outcome: Written) -> None:
            paths = outcome.paths
            session.messages.say(
                f"Wrote {paths[0]}" if len(paths) == 1 else f"Wrote {len(paths)} files to {paths[0].parent}"
            )
            if found := outcome.cautions:
                session.messages.warn(" ".join([f"Wrote {paths[0].name}.", *found]))

        remember_export_folder(session.survey.path, path if self._several else path.parent)
        session.tasks.start("Exporting", write, written)
        super().accept()

    def _list(self, item: str | None) -> dict[str, QTreeWidgetItem]:
        items, usual = {}, {entry.name for entry in self._entries if ":" not in entry.name}
        for kind, title in _GROUPS.items():
            if members := [entry for entry in self._entries if _form(entry) == kind]:
                group = QTreeWidgetItem(self.tree, [title])
                group.setFlags(group.flags() | Qt.ItemFlag.ItemIsAutoTristate | Qt.ItemFlag.ItemIsUserCheckable)
                for entry in members:
                    ticked = entry.name == item if item else kind in ("horizon", "faults") and entry.name in usual
                    items[entry.name] = QTreeWidgetItem(group, [entry.title])
                    items[entry.name].setCheckState(0, _TICKED if ticked else _CLEAR)
                group.setExpanded(group.checkState(0) != _CLEAR)
        return items

    def _tick_all(self, state: Qt.CheckState) -> None:
        """ "All" is what `seiscore export` means by it, without the volumes by age that are made on request."""
        listed = {entry.name for entry in self._session.survey.items.listed()}
        for name, item in self.items.items():
            item.setCheckState(0, state if name in listed else _CLEAR)

    def _chosen(self) -> list[Item]:
        return [entry for entry in self._entries if self.items[entry.name].checkState(0) == _TICKED]

    def _format(self, kind: Form) -> Format:
        return self.formats[kind].currentData()

    def _convention(self) -> ZConvention:
        return ZConvention(self.sign.currentData(), self.unit.currentData())

    def _grids(self, chosen: list[Item]) -> list[Geometry]:
        """Of those that are written with a Z."""
        grid_of = self._session.survey.exporter.grid_of
        return [grid_of(entry) for entry in chosen if entry.form in _WITH_Z or entry.vertical]

    def _file_names(self, chosen: list[Item]) -> list[str]:
        stems = file_names([entry.name for entry in chosen])
        return [stem + self._format(_form(entry)).extensions[0] for stem, entry in zip(stems, chosen, strict=True)]

    def _follow(self) -> None:
        """Offer only the formats that matter, and make the destination a file for one item and a folder for more."""
        chosen, path = self._chosen(), self.destination.path or export_folder(self._session.survey.path)
        kinds = {_form(entry) for entry in chosen}
        for kind, box in self.formats.items():
            self._form.setRowVisible(box, kind in kinds)
        units = list(dict.fromkeys(unit for grid in self._grids(chosen) for unit in units_for(grid)))
        for box in (self.sign, self.unit):
            self._form.setRowVisible(box, bool(units))
        if units != [self.unit.itemData(row) for row in range(self.unit.count())]:
            with QSignalBlocker(self.unit):
                before = self.unit.currentData()
                self.unit.clear()
                for unit in units:
                    self.unit.addItem(unit, unit)
                self.unit.setCurrentIndex(max(self.unit.findData(before), 0))
        folder, self._several = path if self._several else path.parent, len(chosen) != 1
        self._place_title.setText("Folder" if self._several else "File")
        self.destination.set_path(folder if self._several else folder / self._file_name(chosen[0], path, folder))
        self._explain()

    def _file_name(self, entry: Item, path: Path, folder: Path) -> str:
        """A name that the user has typed is kept, with the format's extension."""
        typed = path != folder and path.stem not in {file_names([each.name])[0] for each in self._entries}
        return path.stem + self._format(_form(entry)).extensions[0] if typed else self._file_names([entry])[0]

    def _browse(self) -> str:
        start, chosen = str(self.destination.path or export_folder(self._session.survey.path)), self._chosen()
        if self._several:
            return QFileDialog.getExistingDirectory(self, "Export to", start)
        format = self._format(_form(chosen[0]))
        patterns = " ".join(f"*{extension}" for extension in format.extensions)
        quiet = QFileDialog.Option.DontConfirmOverwrite
        return QFileDialog.getSaveFileName(self, "Export to", start, f"{format.title} ({patterns})", options=quiet)[0]

    def _explain(self) -> None:
        chosen, path, survey = self._chosen(), self.destination.path, self._session.survey
        if not chosen or path is None:
            self.tell("Say where to write." if chosen else "Tick what to export.", ready=False)
            return
        if path.is_file() if self._several else path.is_dir():
            self.tell(f"{path} is a {'file' if self._several else 'folder'}. Give another name.", "danger", ready=False)
            return
        facts = [f"{count_of(len(chosen), 'item')}, in the survey's X and Y."]
        convention, grids = self._convention(), self._grids(chosen)
        own = (
            convention if convention.unit in units_for(grid) else ZConvention(convention.negative_down)
            for grid in grids
        )
        facts += dict.fromkeys(f"Z is {one.describe(grid)}." for one, grid in zip(own, grids, strict=True))
        targets = [path / name for name in self._file_names(chosen)] if self._several else [path]
        replaced = [target.name for target in targets if target.exists()]
        stale = [entry.title for entry in chosen if survey.items.stale(entry)]
        cautions = [f"This replaces {first_few(replaced, 3)}."] if replaced else []
        cautions += [entry.caution for entry in chosen if entry.caution]
        cautions += [f"Stale: {first_few(stale, 3)}."] if stale else []
        self.go.setText("Replace" if replaced else "Export")
        self.tell(" ".join(facts + cautions), "warning" if cautions else "muted", ready=True)


def _offered(session: Session, item: str | None) -> list[Item]:
    """The project's items, then those that follow from what is on show."""
    items = session.survey.items
    offered = {entry.name: entry for entry in items.offered(session.navigation.age)}
    return list(({item: items.find(item)} | offered if item and item not in offered else offered).values())


def _form(item: Item) -> Form:
    return item.form or "volume"
