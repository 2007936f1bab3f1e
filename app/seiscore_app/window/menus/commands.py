"""The commands on an open project, and when each can be given."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QObject, Qt
from PyQt6.QtGui import QAction, QActionGroup
from PyQt6.QtWidgets import QInputDialog, QWidget

from seiscore.chronology.isosurfaces import evenly_spaced_ages
from seiscore.survey.geometry import Axis
from seiscore_app.window.appearance import icon
from seiscore_app.window.dialogs.copies import CopiesDialog
from seiscore_app.window.dialogs.exporting import export_items
from seiscore_app.window.dialogs.pictures import save_picture
from seiscore_app.window.dialogs.reference import ReferenceDialog
from seiscore_app.window.dialogs.surfaces_in import import_surfaces
from seiscore_app.window.dialogs.volumes_in import VolumeDialog
from seiscore_app.window.menus.actions import action
from seiscore_app.window.menus.recipes import copy_command, load_parameters, save_parameters
from seiscore_app.window.menus.training import TrainingCommands
from seiscore_app.window.shell.view_area import ViewArea
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.tools import Tool
from seiscore_app.window.study.figures import FigureWindow, write_report
from seiscore_app.window.study.tracts import TractsDialog
from seiscore_app.window.wells.loading import load_wells
from seiscore_app.window.widgets.basics import menu_text


class Commands(QObject):
    def __init__(self, session: Session, area: ViewArea, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._parent = session, parent
        make = partial(action, self)
        faults, navigation = session.faults, session.navigation

        self.import_surfaces = make("Import &surfaces…", lambda: import_surfaces(parent, session), "import")
        self.load_wells = make("Load &wells…", lambda: load_wells(parent, session), "transmission-tower")
        self.add_volume = make("Add a &volume…", lambda: VolumeDialog(parent, session).pop_up(), "cube-unfolded")
        self.reference = make(
            "Coordinate s&ystem and datum…", lambda: ReferenceDialog(parent, session).pop_up(), "earth"
        )
        self.find_seabed = make("Find the sea&bed", session.find_seabed, "waves")
        self.export = make("&Export…", lambda: export_items(parent, session), "export-variant", "Ctrl+E")
        self.picture = make(
            "Save &picture…",
            lambda: save_picture(parent, session.survey.path, area.on_show()),
            "camera-outline",
            "Ctrl+P",
        )
        self.figures = make("Maps and &figures…", lambda: FigureWindow(parent, session).show(), "map-outline", "Ctrl+M")
        self.report = make("Write a re&port…", lambda: write_report(parent, session), "file-document-outline")
        self.tracts = make("Systems &tracts and dates…", lambda: TractsDialog(parent, session).show(), "stairs")
        self.restore = make("Res&tore an earlier copy…", lambda: CopiesDialog(parent, session).pop_up(), "history")
        self.undo = make("Undo", session.history.undo, "undo", "Ctrl+Z")
        self.redo = make("Redo", session.history.redo, "redo", "Ctrl+Y", "Ctrl+Shift+Z")

        self.tools = {
            Tool.VIEW: self._tool("&View", Tool.VIEW, "cursor-default-outline", "V"),
            Tool.PICK: self._tool("&Pick", Tool.PICK, "vector-point-plus", "P"),
            Tool.LINE: self._tool("Draw straight &lines", Tool.LINE, "vector-line", "L"),
            Tool.GUIDED: self._tool("Draw &guided lines", Tool.GUIDED, "vector-curve", "G"),
            Tool.ERASE: self._tool("&Erase", Tool.ERASE, "eraser", "E"),
            Tool.POLYGON: self._tool("Select a p&olygon", Tool.POLYGON, "vector-polygon", "O"),
            Tool.STICKS: self._tool("Draw fault &sticks", Tool.STICKS, "vector-polyline-edit", "S"),
            Tool.TIE: self._tool("&Tie a reflector across a fault", Tool.TIE, "link-variant", "T"),
        }
        self.tools[Tool.STICKS].setIconText("Sticks")
        self.tools[Tool.TIE].setIconText("Tie")
        group = QActionGroup(self)
        for tool in self.tools.values():
            group.addAction(tool)
        self.toggle_tool = make("Switch between viewing and picking", session.tools.toggle, "", "Esc")
        self.new_horizon = make("New &horizon", lambda: self._new_surface(False), "plus", "H")
        self.new_boundary = make("New sequence &boundary", lambda: self._new_surface(True), "wave", "B")
        self.keep_age = make("Horizon at the stratal slice", self._keep_age, "layers-plus", "K")
        self.keep_stack = make("Horizons from &RGT…", self._keep_stack, "layers-triple-outline")
        self.doubtful = make("&Next doubtful place", session.reviewing.visit_next, "map-marker-question-outline", "N")
        self.doubtful.setIconText("Next doubtful")
        self.flatten = make("&Flatten on the current surface", self._flatten, "format-vertical-align-center", "F")
        self.flatten.setIconText("Flatten")
        self.make_fault = make("&Make fault", self._make_fault, "check", "Return", "Enter")
        self.discard_sticks = make("&Discard sticks", session.sticks.discard, "close")
        self.training = TrainingCommands(session, parent)
        self.delete_faults = make("Delete the selected faults", lambda: faults.delete(faults.selected), "", "Del")
        self.delete_faults.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        area.addAction(self.delete_faults)

        self.forward = make("Step the active slice forward", lambda: navigation.step(1), "", "X", "PgUp")
        self.back = make("Step the active slice back", lambda: navigation.step(-1), "", "Z", "PgDown")
        self.fit = make("Show &all", area.fit, "fit-to-screen-outline", "Home")
        self.maximise = make("&Maximise or restore the view", area.maximise_pointed, "arrow-expand", "M")
        self.unfaulted = make(
            "&Unfaulted", lambda: session.show_unfaulted(not session.layers.unfaulted), "set-merge", "U"
        )
        for switch in (self.flatten, self.unfaulted):
            switch.setCheckable(True)

        self.interpret = make("&Interpret", session.runs.run, "play", "F5")
        self.cancel = make("&Cancel", session.tasks.cancel, "stop", "Shift+F5")
        self.copy_command = make("Copy as co&mmand", lambda: copy_command(session), "console")
        self.save_parameters = make("&Save parameters…", lambda: save_parameters(parent, session))
        self.load_parameters = make("&Load parameters…", lambda: load_parameters(parent, session))

        for signal in (
            session.history.changed,
            session.tools.changed,
            session.runs.changed,
            session.layers.changed,
            session.surfaces.changed,
            session.surfaces.current_changed,
            session.surfaces.flattening_changed,
            faults.selection_changed,
        ):
            signal.connect(self._follow)
        self._follow()

    def _tool(self, text: str, tool: Tool, icon_name: str, key: str) -> QAction:
        choose: Callable[[], None] = partial(self._session.tools.choose, tool)
        made = action(self, text, choose, icon_name, key)
        made.setCheckable(True)
        return made

    def _new_surface(self, boundary: bool) -> None:
        self._session.picking.new_surface(boundary=boundary)
        self._session.tools.choose(Tool.PICK)

    def _make_fault(self) -> None:
        self._session.sticks.finish()
        self._session.faults.set_visible(True)

    def _keep_age(self) -> None:
        self._session.picking.add_isosurfaces([self._session.navigation.age])

    def _keep_stack(self) -> None:
        question = "How many horizons, evenly spaced in age?"
        count, accepted = QInputDialog.getInt(self._parent, "Horizons from RGT", question, 10, 1, 200)
        if accepted:
            youngest, oldest = self._session.navigation.age_range
            self._session.picking.add_isosurfaces(evenly_spaced_ages(Axis(youngest, oldest - youngest, 2), count))

    def _flatten(self) -> None:
        surfaces = self._session.surfaces
        surfaces.flatten_on(surfaces.current.key if surfaces.current and not surfaces.flattening else None)

    def _follow(self) -> None:
        session = self._session
        history, current, flattening = session.history, session.surfaces.current, session.surfaces.flattening
        for command, verb, text in ((self.undo, "Undo", history.undo_text), (self.redo, "Redo", history.redo_text)):
            command.setText(f"{verb} {menu_text(text)}".strip())
            command.setEnabled(bool(text))
        self.tools[session.tools.tool].setChecked(True)
        for command in (self.make_fault, self.discard_sticks):
            command.setEnabled(bool(history.work.sticks))
        self.make_fault.setText("&Apply to the fault" if session.sticks.redrawing else "&Make fault")
        for command in (self.keep_age, self.keep_stack, self.tracts):
            command.setEnabled(session.survey.volumes.has("rgt"))
        self.delete_faults.setEnabled(bool(session.faults.selected))
        self.doubtful.setEnabled(current is not None and current.picked is not None)
        self.flatten.setEnabled(flattening is not None or (current is not None and current.depth is not None))
        self.flatten.setChecked(flattening is not None)
        self.unfaulted.setEnabled(session.survey.volumes.has("unfaulted"))
        self.unfaulted.setChecked(session.layers.unfaulted)
        self.interpret.setIcon(icon("update", "warning") if session.runs.state("wheeler") == "stale" else icon("play"))
        self.interpret.setEnabled(not session.tasks.busy)
        self.cancel.setEnabled(session.tasks.busy)
