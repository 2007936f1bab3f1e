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

from seiscore.project.edit_digests import FAULT_SET
from seiscore.project.manifest import SEISMIC
from seiscore.workflow.items.kinds import Item, ItemKind
from seiscore_app.window.appearance import icon, swatch, table_icon
from seiscore_app.window.dialogs.exporting import export_items
from seiscore_app.window.fault_panel.set_menus import offer_set
from seiscore_app.window.menus.actions import action, fill
from seiscore_app.window.menus.commands import Commands
from seiscore_app.window.menus.subjects import offer_surface
from seiscore_app.window.state.layers import Layer
from seiscore_app.window.state.messages import explained
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.surfaces import Entry, Key
from seiscore_app.window.widgets.basics import ElidedLabel, column, offer, passing_menu, plain_tip, row

_FIRST, _LAST = ("Horizons", "Unconformities", "Structure"), "Volumes"
_STALE_COLOUR = QColor("#d99a2b")
_PRESSING = "solving…", "preview", "damaged"
"""The notes that come before "stale"."""
_LOST = "lost faults"
_NOTE_COLOUR = QColor("#7d8797")
_FAULTS, _VOLUME, _KEY = ("faults", ""), "volume", Qt.ItemDataRole.UserRole


@dataclass(frozen=True)
class _Line:
    group: str
    key: Key
    title: str
    shown: bool | None
    """None for an item that the views do not draw by itself."""
    note: str
    icon: QIcon
    item: Item | None = None
    tip: str = ""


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
        others = [kind.group for kind in session.survey.items.kinds if kind.group not in ("", _LAST)]
        self._lines_by_key: dict[Key, _Line] = {}
        self._groups = {title: _group(tree, title) for title in dict.fromkeys([*_FIRST, *others, _LAST])}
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
        source = self._session.survey.manifest.source
        size.setToolTip(plain_tip("\n".join([source.name, *extent, *source.notes])))
        return row(size, None, add, margins=(8, 3))

    def _lines(self) -> list[_Line]:
        """A line for each item of each kind that has a group. The views' own state says how it is shown."""
        session, items = self._session, self._session.survey.items
        groups = {kind.name: kind.group for kind in items.kinds}
        lines = [self._surface_line(entry, groups) for entry in session.surfaces.entries]
        if (count := len(session.faults.entries)) or session.survey.volumes.has("faults"):
            item = session.survey.volumes.item("faults") if session.survey.volumes.has("faults") else None
            lines.append(
                _Line(
                    groups["fault"], _FAULTS, "Faults", session.faults.visible, str(count), icon("slash-forward"), item
                )
            )
        lines += self._set_lines(groups[FAULT_SET])
        for kind in items.kinds:
            if kind.group and kind.form != "horizon" and kind.name not in ("fault", FAULT_SET, "volume"):
                lines += [_item_line(kind, item) for item in items.of(kind, unlisted=True)]
        return lines + [self._layer_line(layer, groups["volume"]) for layer in session.layers.all()]

    def _set_lines(self, group: str) -> list[_Line]:
        """From the faults that the window has, so that the list never waits for them."""
        faults, lines = self._session.faults, []
        for one in faults.sets:
            note, loss = str(sum(map(one.holds, faults.entries))), faults.losses.get(one.identity, "")
            note = _LOST if loss else f"{note}, in RGT" if "rgt" in one.uses else note
            key, shown = (FAULT_SET, one.name), "shown" in one.uses
            tip = loss or "Tick sets to show only their faults"
            lines.append(_Line(group, key, one.name, shown, note, swatch(one.colour), tip=tip))
        return lines

    def _surface_line(self, entry: Entry, groups: dict[str, str]) -> _Line:
        survey, horizon, count = self._session.survey, entry.horizon, len(entry.points)
        group, item, note = groups.get(entry.key[0], ""), entry.item, ""
        if entry.unconformity:
            group, item = groups["unconformity"], survey.boundaries.item(entry.unconformity)
            note = "accepted" if entry.unconformity.status == "accepted" else ""
        elif horizon:
            group, item = groups["unconformity" if horizon.boundary else "horizon"], survey.horizons.item(horizon)
            note = "in RGT" if horizon.use_in_rgt else f"masks {horizon.excludes}" if horizon.excludes else ""
            note = note or (f"{count} point{'' if count == 1 else 's'}" if count or entry.depth is None else "")
        return _Line(
            group,
            entry.key,
            entry.name,
            entry.visible,
            "solving…" if entry.solving else note,
            swatch(entry.colour),
            item,
        )

    def _layer_line(self, layer: Layer, group: str) -> _Line:
        survey, volumes, preview = self._session.survey, self._session.survey.volumes, self._session.layers.preview
        there = volumes.has(layer.name)
        note = "damaged" * (there and survey.state(volumes.stage_of(layer.name)) == "damaged")
        if len(volumes.imported()) > 1 and layer.name == volumes.interpreted():
            note = note or "interpreted"
        note = "preview" if preview and layer.name in preview.volumes else note
        picture = icon("shape-outline", "muted") if layer.item.kind == "labels" else table_icon(layer.table)
        item = survey.items.find(layer.name, "volume") if there and layer.item.listed else None
        return _Line(group, (_VOLUME, layer.name), layer.item.title, layer.visible, note, picture, item)

    def _refresh(self) -> None:
        lines = self._lines()
        self._lines_by_key = {line.key: line for line in lines}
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
        if group.indexOfChild(item) != place:
            group.removeChild(item)
            group.insertChild(place, item)
        # Any change to an item would put its old name back into an open editor.
        if self.tree.state() != QTreeWidget.State.EditingState or item is not self.tree.currentItem():
            item.setText(0, line.title)
            item.setIcon(0, line.icon)
            stale = explained(self._session.survey.items.stale(line.item)) if line.item else ""
            note = "stale" if stale and line.note not in _PRESSING else line.note
            item.setText(1, f"{note} ")
            item.setForeground(1, _STALE_COLOUR if note in ("stale", "damaged", _LOST) else _NOTE_COLOUR)
            item.setFirstColumnSpanned(not note)
            for side in (0, 1):
                item.setToolTip(side, plain_tip(stale or line.tip) if stale or line.tip else "")
            if line.shown is not None:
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
            elif self._session.surfaces.get(key):
                self._session.surfaces.choose(key)

    def _edited(self, item: QTreeWidgetItem) -> None:
        session, key, shown = self._session, tuple(item.data(0, _KEY)), item.checkState(0) == Qt.CheckState.Checked
        if key == _FAULTS:
            session.faults.set_visible(shown)
        elif key[0] == FAULT_SET and item.text(0) != key[1]:
            session.fault_sets.rename(key[1], item.text(0))
        elif key[0] == FAULT_SET:
            session.fault_sets.toggle("shown", key[1])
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
        if item and (key := item.data(0, _KEY)) and (key[0] == FAULT_SET or self._session.surfaces.get(tuple(key))):
            self.tree.editItem(item, 0)

    def _delete(self) -> None:
        if chosen := [key for key in self._selected() if self._session.surfaces.get(key)]:
            self._session.picking.delete(chosen)
        for kind, name in self._selected():
            if kind == FAULT_SET:
                self._session.fault_sets.delete(name)

    def _menu(self, position: QPoint) -> None:
        session, item, menu = self._session, self.tree.itemAt(position), passing_menu(self)
        key = tuple(item.data(0, _KEY) or ()) if item else ()
        chosen = [key for key in self._selected() if session.surfaces.get(key)]
        line = self._lines_by_key.get(key)
        if item and not key:
            chosen = [key for key, other in self.items.items() if other.parent() is item and session.surfaces.get(key)]
        if len(chosen) > 1:
            offer(menu, "Show", lambda: session.surfaces.set_visible(chosen, True), "eye-outline")
            offer(menu, "Hide", lambda: session.surfaces.set_visible(chosen, False), "eye-off-outline")
            offer(menu, f"Delete {len(chosen)} surfaces", lambda: session.picking.delete(chosen), "trash-can-outline")
        elif entry := session.surfaces.get(key):
            offer_surface(menu, session, entry)
        elif one := next((one for one in session.faults.sets if key == (FAULT_SET, one.name)), None):
            offer_set(menu, session, one, self)
        else:
            name = line.item.name if line and line.item else None
            offer(menu, "Export…", lambda: export_items(self, session, name), "export-variant")
            if name in session.survey.volumes.imported():
                self._offer_volume(menu, name)
        if line and line.item and len(chosen) < 2:
            self._offer_item(menu, line.item, removable=not session.surfaces.get(key))
        menu.popup(self.tree.mapToGlobal(position))

    def _offer_item(self, menu: QMenu, item: Item, *, removable: bool) -> None:
        session, work = self._session, self._session.history.work
        if item.remake and session.survey.items.stale(item):
            offer(menu, f"Update {item.title}", lambda: session.update(item), "refresh")
        if removable and (without := work.without_kept(item.identity)) != work:
            offer(
                menu,
                f"Delete {item.title}",
                lambda: session.history.do(f"delete {item.title}", without),
                "trash-can-outline",
            )

    def _offer_volume(self, menu: QMenu, name: str) -> None:
        session = self._session
        interpreted = name == session.survey.volumes.interpreted()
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


def _item_line(kind: ItemKind, item: Item) -> _Line:
    picture = swatch(item.colour) if item.colour else icon("table" if item.form == "table" else "cube-outline", "muted")
    return _Line(kind.group, (kind.name, item.name), item.title, None, "", picture, item)
