"""The dialog that writes one item to a file, or several to a folder."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QFileDialog, QTreeWidget, QTreeWidgetItem, QWidget

from seiscore.io.convention import ZConvention, units_for
from seiscore.io.files import file_names
from seiscore.io.formats import Format
from seiscore.project.manifest import SEISMIC
from seiscore.workflow import inputs
from seiscore.workflow.exchange.exportables import Exportable, Kind, exportables, find
from seiscore.workflow.exchange.exporting import USUAL_FORMATS, doubts, export, export_all, formats_of
from seiscore_app.window.dialogs.parts import Dialog, PathField, choice, export_folder, form, remember_export_folder
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import button, column, label, row

_GROUPS: dict[Kind, str] = {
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
_WITH_Z = {"horizon", "faults", "points"}
_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked


def export_items(parent: QWidget, session: Session, item: str | None = None) -> None:
    """`item` is a name that `seiscore export` takes. Without one, the surfaces and the faults are ticked."""
    with session.messages.catching():
        ExportDialog(parent, session, item).pop_up()


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget | None, session: Session, item: str | None = None) -> None:
        item = find(session.catalogue, item, as_surfaces=True).name if item == "faults" else item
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
        self.destination.set_path(export_folder(session.store.path))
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
            write = partial(export_all, session.catalogue, path, formats=formats, names=names, convention=convention)
        else:
            name, format = chosen[0].name, formats[chosen[0].kind]
            write = partial(export, session.catalogue, name, path, format=format, convention=convention)

        def written(paths: list[Path]) -> None:
            session.messages.say(
                f"Wrote {paths[0]}" if len(paths) == 1 else f"Wrote {len(paths)} files to {paths[0].parent}"
            )
            if found := doubts(session.catalogue, [entry.name for entry in chosen], paths):
                session.messages.warn(" ".join([f"Wrote {paths[0].name}.", *found]))

        remember_export_folder(session.store.path, path if self._several else path.parent)
        session.tasks.start("Exporting", write, written)
        super().accept()

    def _list(self, item: str | None) -> dict[str, QTreeWidgetItem]:
        items, usual = {}, {entry.name for entry in self._entries if ":" not in entry.name}
        for kind, title in _GROUPS.items():
            if members := [entry for entry in self._entries if entry.kind == kind]:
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
        listed = {entry.name for entry in exportables(self._session.catalogue)}
        for name, item in self.items.items():
            item.setCheckState(0, state if name in listed else _CLEAR)

    def _chosen(self) -> list[Exportable]:
        return [entry for entry in self._entries if self.items[entry.name].checkState(0) == _TICKED]

    def _format(self, kind: Kind) -> Format:
        return self.formats[kind].currentData()

    def _convention(self) -> ZConvention:
        return ZConvention(self.sign.currentData(), self.unit.currentData())

    def _file_names(self, chosen: list[Exportable]) -> list[str]:
        stems = file_names([entry.name for entry in chosen])
        return [stem + self._format(entry.kind).extensions[0] for stem, entry in zip(stems, chosen, strict=True)]

    def _follow(self) -> None:
        """Offer only the formats that matter, and make the destination a file for one item and a folder for more."""
        chosen, path = self._chosen(), self.destination.path or export_folder(self._session.store.path)
        kinds = {entry.kind for entry in chosen}
        for kind, box in self.formats.items():
            self._form.setRowVisible(box, kind in kinds)
        for box in (self.sign, self.unit):
            self._form.setRowVisible(box, bool(kinds & _WITH_Z))
        folder, self._several = path if self._several else path.parent, len(chosen) != 1
        self._place_title.setText("Folder" if self._several else "File")
        self.destination.set_path(folder if self._several else folder / self._file_name(chosen[0], path, folder))
        self._explain()

    def _file_name(self, entry: Exportable, path: Path, folder: Path) -> str:
        """A name that the user has typed is kept, with the format's extension."""
        typed = path != folder and path.stem not in {file_names([each.name])[0] for each in self._entries}
        return path.stem + self._format(entry.kind).extensions[0] if typed else self._file_names([entry])[0]

    def _browse(self) -> str:
        start, chosen = str(self.destination.path or export_folder(self._session.store.path)), self._chosen()
        if self._several:
            return QFileDialog.getExistingDirectory(self, "Export to", start)
        format = self._format(chosen[0].kind)
        patterns = " ".join(f"*{extension}" for extension in format.extensions)
        quiet = QFileDialog.Option.DontConfirmOverwrite
        return QFileDialog.getSaveFileName(self, "Export to", start, f"{format.title} ({patterns})", options=quiet)[0]

    def _explain(self) -> None:
        chosen, path, store = self._chosen(), self.destination.path, self._session.store
        if not chosen or path is None:
            self.tell("Say where to write." if chosen else "Tick what to export.", ready=False)
            return
        if path.is_file() if self._several else path.is_dir():
            self.tell(f"{path} is a {'file' if self._several else 'folder'}. Give another name.", "danger", ready=False)
            return
        with_z = any(entry.kind in _WITH_Z for entry in chosen)
        facts = [f"{len(chosen)} item{'s' * (len(chosen) > 1)}, in the survey's X and Y."]
        facts += [f"Z is {self._convention().describe(store.geometry)}."] * with_z
        targets = [path / name for name in self._file_names(chosen)] if self._several else [path]
        replaced = [target.name for target in targets if target.exists()]
        stale = [entry.title for entry in chosen if entry.stage and store.state(entry.stage) == "stale"]
        cautions = [f"This replaces {_some(replaced)}."] if replaced else []
        cautions += [f"Out of date until you interpret again: {_some(stale)}."] if stale else []
        self.go.setText("Replace" if replaced else "Export")
        self.tell(" ".join(facts + cautions), "warning" if cautions else "muted", ready=True)


def _offered(session: Session, item: str | None) -> list[Exportable]:
    """The project's items, then those that follow from what is on show."""
    catalogue, age = session.catalogue, f"age:{session.navigation.age:.1f}"
    entries = {entry.name: entry for entry in exportables(catalogue)}
    more = [item] if item else []
    if catalogue.has("rgt"):
        more += [age, "isosurfaces:10", *(f"{age}:{attribute}" for attribute in ("amplitude", "rms", "rgb"))]
    if catalogue.has("wheeler"):
        declared = catalogue.declared().values()
        more += [f"wheeler:{each.name}" for each in declared if each.frame == "survey" and each.name != SEISMIC]
    own = [name for name, entry in entries.items() if entry.kind == "horizon"]
    if not session.geometry.is_line:
        kinds = "fault-polygons", "depth-closures" if catalogue.store.work.velocity else "closures"
        more += [f"{name}:{kind}" for name in own for kind in kinds]
    if catalogue.store.work.velocity:
        more += [
            f"depth:{name}" for name in (*own, "fault-surfaces", *inputs.names(catalogue.store)) if name in entries
        ]
    return [*entries.values(), *(find(catalogue, name) for name in dict.fromkeys(more) if name not in entries)]


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
