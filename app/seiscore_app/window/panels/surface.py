"""The current surface: how it is tracked, what it is used for, and its control points."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from PyQt6.QtCore import QModelIndex, Qt
from PyQt6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QHeaderView, QMenu, QStackedLayout, QTableView, QWidget

from seiscore.horizons.picks import SNAPS, STIFFNESS_RANGE, Snap
from seiscore_app.window.appearance import swatch
from seiscore_app.window.dialogs.exporting import export_items
from seiscore_app.window.dialogs.surfaces_in import import_points
from seiscore_app.window.menus.actions import action
from seiscore_app.window.menus.commands import Commands
from seiscore_app.window.menus.subjects import offer_replacements, offer_surface
from seiscore_app.window.menus.surface_edits import SNAP_TITLES, offer_whole
from seiscore_app.window.panels.findings import FindingList
from seiscore_app.window.panels.points import PointsModel
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.surfaces import Entry
from seiscore_app.window.widgets.basics import Placeholder, button, column, label, passing_menu, row, tool_button
from seiscore_app.window.widgets.numbers import SliderField


class SurfacePanel(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self._listed: list[tuple[str, str]] = []
        self.surface = QComboBox()
        self.surface.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.surface.setPlaceholderText("Choose a surface")
        self.surface.activated.connect(lambda index: session.surfaces.choose(session.surfaces.entries[index].key))
        self._more = tool_button("dots-vertical", "Colour, rename, export, delete…", self._offer_more)
        self.summary = label(role="muted", wrap=True)
        self.use_in_rgt = QCheckBox("Use in RGT")
        self.use_in_rgt.setToolTip("Solve RGT again so that this surface has one age")
        self.use_in_rgt.clicked.connect(self._use_in_rgt)
        self.edit = button("Edit", self._offer_edits, "pencil-outline")
        self._use = QWidget()
        self._use.setLayout(row(self.use_in_rgt, None, self.edit))

        advice = "Start a horizon, then click a reflector on any section. One click tracks it over the whole survey."
        self._pages = QStackedLayout()
        for page in (Placeholder("vector-point-plus", advice), self._points_page(commands), self._verdict_page()):
            self._pages.addWidget(page)
        self.new_horizon = button("Horizon", commands.new_horizon.trigger, "plus")
        self.new_boundary = button("Boundary", commands.new_boundary.trigger, "plus")
        for new, command in ((self.new_horizon, commands.new_horizon), (self.new_boundary, commands.new_boundary)):
            new.setToolTip(command.toolTip())
        chooser = row(self.surface, self._more, spacing=2)
        parts = row(self.new_horizon, self.new_boundary), chooser, self.summary, self._use, self._pages
        layout = column(*parts, margins=(8, 8))
        layout.setStretchFactor(self._pages, 1)
        self.setLayout(layout)

        for signal in (session.surfaces.changed, session.surfaces.current_changed):
            signal.connect(self._follow)
        self._follow()

    def _points_page(self, commands: Commands) -> QWidget:
        self.follows = QComboBox()
        self.follows.addItems(["A reflector", "An unconformity"])
        self.follows.activated.connect(lambda index: self._change("change kind", boundary=bool(index)))
        self.stiffness = SliderField(*STIFFNESS_RANGE, logarithmic=True)
        self.stiffness.setToolTip("Less brings out detail such as channels; more rides over noise")
        self.stiffness.edited.connect(self._stiffen)
        form = QFormLayout()
        form.addRow(label("Follows", "muted"), self.follows)
        self.snap = QComboBox()
        self.snap.addItems(SNAP_TITLES[snap] for snap in SNAPS)
        self.snap.activated.connect(lambda index: self._snap_to(SNAPS[index]))
        form.addRow(label("Snaps to", "muted"), self.snap)
        form.addRow(label("Stiffness", "muted"), self.stiffness)

        self.points, self.table = PointsModel(self._session, self), QTableView()
        self.table.setModel(self.points)
        self.table.setShowGrid(False)
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.setEditTriggers(QTableView.EditTrigger.DoubleClicked | QTableView.EditTrigger.EditKeyPressed)
        self.table.setToolTip("Click a point to go to it; double-click to type over it")
        self.table.clicked.connect(self._visit)
        across, down = self.table.horizontalHeader(), self.table.verticalHeader()
        if across is not None and down is not None:
            across.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            across.setHighlightSections(False)
            down.setDefaultSectionSize(22)
        remove = action(self, "Remove", self._remove, "", "Del")
        remove.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.table.addAction(remove)

        self.import_points = tool_button("import", "Import points…", self._import)
        self.export_points = tool_button("export-variant", "Export the points…", self._export)
        self.remove_points = tool_button("trash-can-outline", "Remove the selected points (Del)", self._remove)
        tools = row(
            label("Control points", "heading"), None, self.import_points, self.export_points, self.remove_points
        )
        page = QWidget()
        self.findings, self._findings_title = FindingList(self._session.reviewing), label(role="heading")
        page.setLayout(parts := column(form, tools, self.table, self._findings_title, self.findings))
        for listing in (self.table, self.findings):
            listing.setMinimumHeight(50)
            parts.setStretchFactor(listing, 1)
        self._session.reviewing.changed.connect(self._follow_findings)
        self._follow_findings()
        return page

    def _verdict_page(self) -> QWidget:
        self.accept = button("Accept", lambda: self._with_current(self._session.picking.accept), "check")
        self.replace = button("Replace with…", self._offer_replacements, "swap-horizontal")
        self.delete = button("Delete", self._delete, "trash-can-outline")
        explanation = "Accept keeps it whatever later runs detect. To correct it, pick a boundary in its place."
        page = QWidget()
        page.setLayout(column(self.accept, self.replace, self.delete, label(explanation, "muted", wrap=True), None))
        return page

    def _with_current(self, act: Callable[[Entry], object]) -> None:
        if entry := self._session.surfaces.current:
            act(entry)

    def _change(self, text: str, **settings: object) -> None:
        self._with_current(lambda entry: self._session.picking.change(entry.key, text, **settings))

    def _snap_to(self, snap: Snap) -> None:
        session = self._session
        if session.picking.horizon and session.picking.horizon.imported:
            session.editing.apply("change snapping", lambda edits: edits.snap(snap))
        else:
            session.picking.snap_points(snap)

    def _offer_edits(self) -> None:
        if horizon := self._session.picking.horizon:
            self._pop_up(self.edit, lambda menu, session, _: offer_whole(menu, session, horizon))

    def _follow_findings(self) -> None:
        count = len(self._session.reviewing.findings)
        self._findings_title.setText(f"To review: {count or 'nothing'}")
        self.findings.setVisible(count > 0)

    def _stiffen(self, stiffness: float) -> None:
        self._change("change stiffness", stiffness=min(max(stiffness, STIFFNESS_RANGE[0]), STIFFNESS_RANGE[1]))

    def _use_in_rgt(self, used: bool) -> None:
        self._with_current(lambda entry: self._session.use_in_rgt(entry.key, used))

    def _delete(self) -> None:
        self._with_current(lambda entry: self._session.picking.delete([entry.key]))

    def _offer_more(self) -> None:
        self._pop_up(self._more, offer_surface)

    def _offer_replacements(self) -> None:
        self._pop_up(self.replace, offer_replacements)

    def _pop_up(self, under: QWidget, offers: Callable[[QMenu, Session, Entry], None]) -> None:
        menu = passing_menu(self)
        self._with_current(lambda entry: offers(menu, self._session, entry))
        menu.popup(under.mapToGlobal(under.rect().bottomLeft()))

    def _visit(self, index: QModelIndex) -> None:
        self._session.navigation.visit(self.points.points[index.row()])

    def _remove(self) -> None:
        self._session.picking.remove_points(index.row() for index in self.table.selectedIndexes())

    def _import(self) -> None:
        import_points(self, self._session)

    def _export(self) -> None:
        self._with_current(lambda entry: export_items(self, self._session, f"{entry.name}:points"))

    def _follow(self) -> None:
        entries, entry = self._session.surfaces.entries, self._session.surfaces.current
        if (listed := [(other.name, other.colour) for other in entries]) != self._listed:
            self._listed = listed
            self.surface.clear()
            for name, colour in listed:
                self.surface.addItem(swatch(colour), name)
        self.surface.setCurrentIndex(entries.index(entry) if entry else -1)
        self.surface.setEnabled(bool(entries))
        self._more.setEnabled(entry is not None)
        self.summary.setText(self._summarise(entry) if entry else "")
        self._pages.setCurrentIndex(0 if entry is None else 1 if entry.pickable else 2)
        horizon = entry.horizon if entry else None
        self._use.setVisible(entry is not None)
        self.use_in_rgt.setVisible(horizon is not None)
        self.edit.setVisible(bool(horizon and horizon.exists))
        self.accept.setEnabled(bool(entry and entry.unconformity and entry.unconformity.status == "detected"))
        if horizon:
            self.use_in_rgt.setChecked(horizon.use_in_rgt)
            self.use_in_rgt.setEnabled(horizon.exists or horizon.use_in_rgt)
            self.follows.setCurrentIndex(int(horizon.boundary))
            self.snap.setCurrentIndex(SNAPS.index(horizon.snap))
            self.stiffness.show_value(horizon.stiffness)
            self.export_points.setEnabled(bool(horizon.points))

    def _summarise(self, entry: Entry) -> str:
        if entry.solving:
            return "Solving…"
        if entry.depth is None or not (covered := int(np.isfinite(entry.depth).sum())):
            return "Click on a section to place a point." if entry.pickable else "It is absent everywhere."
        geometry, live = self._session.geometry, max(int(self._session.survey.live.sum()), 1)
        top, bottom = geometry.z.value([np.nanmin(entry.depth), np.nanmax(entry.depth)])
        lines = [f"{top:.0f} to {bottom:.0f} {geometry.z_unit}, on {covered / live:.0%} of the traces"]
        for title, marked in (("The last edit moved", entry.moved), ("Locked:", entry.locked)):
            if marked is not None:
                lines.append(f"{title} {marked.sum():,} traces ({marked.sum() / live:.1%})")
        return "\n".join(lines)
