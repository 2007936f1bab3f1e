"""What the project holds, with a tick for what is shown."""

from __future__ import annotations

from dataclasses import dataclass

from PyQt6.QtCore import QPoint, QSignalBlocker, Qt, QTimer
from PyQt6.QtGui import QColor, QIcon
from PyQt6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QMenu,
    QMessageBox,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from seiscore.project.manifest import SEISMIC
from seiscore.workflow import inputs
from seiscore_app.window.appearance import icon, swatch, table_icon
from seiscore_app.window.dialogs.exporting import export_items
from seiscore_app.window.menus.actions import action, fill
from seiscore_app.window.menus.commands import Commands
from seiscore_app.window.menus.subjects import offer_surface
from seiscore_app.window.state.layers import Layer
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.surfaces import Entry, Key
from seiscore_app.window.widgets.basics import ElidedLabel, column, offer, passing_menu, plain_tip, row

_GROUPS = ("Horizons", "Unconformities", "Structure", "Volumes")
_NOTE_COLOUR = QColor("#7d8797")
_FAULTS, _VOLUME, _KEY = ("faults", ""), "volume", Qt.ItemDataRole.UserRole


@dataclass(frozen=True)
class _Line:
    group: str
    key: Key
    title: str
    shown: bool
    note: str
    icon: QIcon


class ProjectList(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self.items: dict[Key, QTreeWidgetItem] = {}
        self.tree = tree = QTreeWidget()
        tree.setColumnCount(2)
        tree.setHeaderHidden(True)
        tree.setIndentation(11)
        tree.setUniformRowHeights(True)
        tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        tree.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        if header := tree.header():
            header.setStretchLastSection(False)
            header.setMinimumSectionSize(4)
            header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
            header.setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self._groups = {title: _group(tree, title) for title in _GROUPS}
        for key, slot in (("Del", self._delete), ("F2", self._rename)):
            command = action(self, "", slot, "", key)
            command.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            tree.addAction(command)
        self.setLayout(column(self._heading(commands), row(tree, margins=(4, 0)), spacing=0))

        # Later, because a change often begins in a signal of the very item that it removes.
        self._later = QTimer(self)
        self._later.setSingleShot(True)
        self._later.setInterval(0)
        self._later.timeout.connect(self._refresh)
        for signal in (session.layers.changed, session.surfaces.changed, session.faults.changed, session.runs.changed):
            signal.connect(self._later.start)
        session.surfaces.current_changed.connect(self._select_current)
        tree.itemChanged.connect(self._edited)
        tree.itemSelectionChanged.connect(self._chosen)
        tree.itemDoubleClicked.connect(self._rename)
        tree.customContextMenuRequested.connect(self._menu)
        self._refresh()

    def _heading(self, commands: Commands) -> QHBoxLayout:
        add, menu = QToolButton(), QMenu(self)
        new = [commands.new_horizon, commands.new_boundary, None, commands.keep_age, commands.keep_stack]
        fill(menu, [*new, None, commands.import_surfaces, commands.add_volume])
        add.setMenu(menu)
        add.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        add.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        add.setText("Add")
        add.setIcon(icon("plus"))
        geometry = self._session.geometry
        size = ElidedLabel(" × ".join(map(str, geometry.shape[geometry.is_line :])), "muted")
        names = ("Inlines", "Crosslines", f"Z in {geometry.z_unit}")
        extent = [
            f"{name}: {a.first:g} to {a.last:g}, step {a.step:g}" for name, a in zip(names, geometry.axes, strict=True)
        ]
        source = self._session.store.manifest.source
        size.setToolTip(plain_tip("\n".join([source.name, *extent, *source.notes])))
        return row(size, None, add, margins=(8, 3))

    def _lines(self) -> list[_Line]:
        session = self._session
        lines = [_surface_line(entry) for entry in session.surfaces.entries]
        if (count := len(session.faults.entries)) or session.catalogue.has("faults"):
            lines.append(
                _Line("Structure", _FAULTS, "Faults", session.faults.visible, str(count), icon("slash-forward"))
            )
        return lines + [self._layer_line(layer) for layer in session.layers.all()]

    def _layer_line(self, layer: Layer) -> _Line:
        session, preview = self._session, self._session.layers.preview
        state = session.store.state(session.catalogue.stage_of(layer.name)) if session.catalogue.has(layer.name) else ""
        note: str = (
            "preview" if preview and layer.name in preview.volumes else state if state in ("stale", "damaged") else ""
        )
        if len(inputs.names(session.store)) > 1 and layer.name == inputs.interpreted(session.store):
            note = "interpreted"
        picture = icon("shape-outline", "muted") if layer.item.kind == "labels" else table_icon(layer.table)
        return _Line("Volumes", (_VOLUME, layer.name), layer.item.title, layer.visible, note, picture)

    def _refresh(self) -> None:
        lines = self._lines()
        with QSignalBlocker(self.tree):
            for key in self.items.keys() - {line.key for line in lines}:
                gone = self.items.pop(key)
                if group := gone.parent():
                    group.removeChild(gone)
            for title, group in self._groups.items():
                members = [line for line in lines if line.group == title]
                for place, line in enumerate(members):
                    self._update(group, place, line)
                group.setHidden(not members)
        if not self.tree.selectedItems():
            self._select_current()

    def _update(self, group: QTreeWidgetItem, place: int, line: _Line) -> None:
        item = self.items.get(line.key)
        if item is None:
            item = self.items[line.key] = QTreeWidgetItem()
            item.setData(0, _KEY, line.key)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            item.setForeground(1, _NOTE_COLOUR)
        if group.indexOfChild(item) != place:
            group.removeChild(item)
            group.insertChild(place, item)
        # Any change to an item would put its old name back into an open editor.
        if self.tree.state() != QTreeWidget.State.EditingState or item is not self.tree.currentItem():
            item.setText(0, line.title)
            item.setIcon(0, line.icon)
            item.setText(1, f"{line.note} ")
            item.setFirstColumnSpanned(not line.note)
            item.setCheckState(0, Qt.CheckState.Checked if line.shown else Qt.CheckState.Unchecked)

    def _selected(self) -> list[Key]:
        return [tuple(key) for item in self.tree.selectedItems() if (key := item.data(0, _KEY))]

    def _select_current(self) -> None:
        current = self._session.surfaces.current
        if current and current.key not in self._selected():
            with QSignalBlocker(self.tree):
                self.tree.clearSelection()
                if current.key in self.items:
                    self.tree.setCurrentItem(self.items[current.key])

    def _chosen(self) -> None:
        for key in self._selected()[-1:]:
            if key[0] == _VOLUME:
                self._session.layers.choose(key[1])
            elif key != _FAULTS:
                self._session.surfaces.choose(key)

    def _edited(self, item: QTreeWidgetItem) -> None:
        session, key, shown = self._session, tuple(item.data(0, _KEY)), item.checkState(0) == Qt.CheckState.Checked
        if key == _FAULTS:
            session.faults.set_visible(shown)
        elif key[0] == _VOLUME:
            session.layers.update(key[1], visible=shown)
            if shown:
                session.layers.choose(key[1])
        elif item.text(0) != key[1]:
            session.picking.rename(key, item.text(0))
        else:
            session.surfaces.set_visible(self._selected() if item.isSelected() else [key], shown)
        self._later.start()

    def _rename(self) -> None:
        item = self.tree.currentItem()
        if item and (key := item.data(0, _KEY)) and self._session.surfaces.get(tuple(key)):
            self.tree.editItem(item, 0)

    def _delete(self) -> None:
        self._session.picking.delete(self._selected())

    def _menu(self, position: QPoint) -> None:
        session, item, menu = self._session, self.tree.itemAt(position), passing_menu(self)
        key = tuple(item.data(0, _KEY) or ()) if item else ()
        chosen = [key for key in self._selected() if session.surfaces.get(key)]
        if item and not key:
            chosen = [key for key, other in self.items.items() if other.parent() is item and session.surfaces.get(key)]
        if len(chosen) > 1:
            offer(menu, "Show", lambda: session.surfaces.set_visible(chosen, True), "eye-outline")
            offer(menu, "Hide", lambda: session.surfaces.set_visible(chosen, False), "eye-off-outline")
            offer(menu, f"Delete {len(chosen)} surfaces", lambda: session.picking.delete(chosen), "trash-can-outline")
        elif entry := session.surfaces.get(key):
            offer_surface(menu, session, entry)
        else:
            name = "faults" if key == _FAULTS else key[1] if key and session.catalogue.has(key[1]) else None
            offer(menu, "Export…", lambda: export_items(self, session, name), "export-variant")
            if name in inputs.names(session.store):
                self._offer_volume(menu, name)
        menu.popup(self.tree.mapToGlobal(position))

    def _offer_volume(self, menu: QMenu, name: str) -> None:
        session = self._session
        interpreted = name == inputs.interpreted(session.store)
        offer(menu, "Interpret this volume", lambda: session.interpret_volume(name), checked=interpreted)
        if name != SEISMIC:
            offer(menu, f"Remove {name}…", lambda: self._remove_volume(name), "trash-can-outline")

    def _remove_volume(self, name: str) -> None:
        box = QMessageBox(QMessageBox.Icon.Question, "Remove a volume", f"Remove {name}?", parent=self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setInformativeText("This cannot be undone, but the file that it came from is not touched.")
        remove = box.addButton("Remove", QMessageBox.ButtonRole.DestructiveRole)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.buttonClicked.connect(lambda chosen: self._session.remove_volume(name) if chosen is remove else None)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()


def _group(tree: QTreeWidget, title: str) -> QTreeWidgetItem:
    group = QTreeWidgetItem(tree, [title])
    font = tree.font()
    font.setBold(True)
    group.setFont(0, font)
    group.setFlags(Qt.ItemFlag.ItemIsEnabled)
    group.setExpanded(True)
    group.setFirstColumnSpanned(True)
    return group


def _surface_line(entry: Entry) -> _Line:
    if entry.unconformity:
        group, note = "Unconformities", "accepted" if entry.unconformity.status == "accepted" else ""
    else:
        count = len(entry.points)
        group = "Unconformities" if entry.kind == "boundary" else "Horizons"
        note = "in RGT" if entry.horizon and entry.horizon.use_in_rgt else ""
        note = note or (f"masks {entry.horizon.excludes}" if entry.horizon and entry.horizon.excludes else "")
        note = note or (f"{count} point{'' if count == 1 else 's'}" if count or entry.depth is None else "")
    return _Line(
        group, entry.key, entry.name, entry.visible, "solving…" if entry.solving else note, swatch(entry.colour)
    )
