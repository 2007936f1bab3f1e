"""What can be done to a surface or a fault, offered alike wherever it is right-clicked."""

from __future__ import annotations

from functools import partial

from PyQt6.QtWidgets import QInputDialog, QMenu, QWidget

from seiscore.survey.arrays import Points
from seiscore_app.window.appearance import icon, swatch
from seiscore_app.window.dialogs.exporting import export_items
from seiscore_app.window.fault_panel.set_menus import offer_for_selection
from seiscore_app.window.menus.surface_edits import offer_whole
from seiscore_app.window.state.colours import IDENTITY_COLOURS
from seiscore_app.window.state.faults import named
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.surfaces import Entry
from seiscore_app.window.state.tools import Tool
from seiscore_app.window.widgets.basics import offer, submenu

_SIDES = {"": "Nothing", "above": "All above it", "below": "All below it"}


def offer_subject(menu: QMenu, session: Session, subject: object, point: Points | None) -> None:
    """`subject` is what was clicked at `point`: a fault's name, a surface's key, or nothing."""
    if isinstance(subject, str) and point is not None:
        offer_fault(menu, session, subject, point)
    elif isinstance(subject, tuple) and (entry := session.surfaces.get(subject)):
        offer_surface(menu, session, entry)
    menu.addSeparator()


def offer_surface(menu: QMenu, session: Session, entry: Entry) -> None:
    surfaces, picking, key, parent = session.surfaces, session.picking, entry.key, menu.parentWidget()

    def pick() -> None:
        surfaces.choose(key)
        session.tools.choose(Tool.PICK)

    if entry.pickable:
        offer(menu, f"Pick on {entry.name}", pick, "vector-point-plus")
    if (horizon := entry.horizon) is not None:
        used = horizon.use_in_rgt
        offer(menu, "Use in RGT", lambda: session.use_in_rgt(key, not used), checked=used)
        sides = submenu(menu, "Leave out of the interpretation", icon("content-cut"))
        for side, title in _SIDES.items():
            choose = partial(picking.change, key, "change what is left out", excludes=side)
            offer(sides, title, choose, checked=horizon.excludes == side)
        if horizon.exists:
            offer_whole(submenu(menu, "Edit", icon("pencil-outline")), session, horizon)
        colours = submenu(menu, "Colour", icon("palette-outline"))
        for name, colour in IDENTITY_COLOURS.items():
            offer(colours, name, partial(picking.change, key, "change colour", colour=colour)).setIcon(swatch(colour))
    elif entry.unconformity:
        _offer_verdicts(menu, session, entry)
    flat = surfaces.flattening is not None and surfaces.flattening.key == key
    offer(menu, "Flatten on it", lambda: surfaces.flatten_on(None if flat else key), checked=flat)
    menu.addSeparator()
    export = offer(menu, "Export…", lambda: export_items(parent, session, entry.name), "export-variant")
    export.setEnabled(entry.depth is not None)
    offer(menu, "Rename…", lambda: picking.rename(key, _ask_name(parent, entry.name)), "rename-outline")
    offer(menu, f"Delete {entry.name}", lambda: picking.delete([key]), "trash-can-outline")


def _offer_verdicts(menu: QMenu, session: Session, entry: Entry) -> None:
    accept = offer(menu, f"Accept {entry.name}", lambda: session.picking.accept(entry), "check")
    accept.setEnabled(entry.unconformity is not None and entry.unconformity.status == "detected")
    offer_replacements(submenu(menu, "Replace with", icon("swap-horizontal")), session, entry)


def offer_replacements(replacements: QMenu, session: Session, entry: Entry) -> None:
    for other in session.surfaces.entries:
        if other.horizon and other.depth is not None:
            replace = partial(session.picking.replace_unconformity, entry, other.name)
            offer(replacements, other.name, replace).setIcon(swatch(other.colour))
    if replacements.isEmpty():
        offer(replacements, "Pick or import a boundary first", lambda: None).setEnabled(False)


def offer_fault(menu: QMenu, session: Session, name: str, at: Points) -> None:
    faults, parent = session.faults, menu.parentWidget()
    if name not in faults.selected:
        faults.select([name], at)
    chosen = faults.selected
    them = named(chosen)
    offer(menu, f"Edit the sticks of {name}", lambda: session.edit_fault(name, at), "vector-polyline-edit")
    if len(chosen) > 1:
        offer(menu, f"Merge {them}", lambda: faults.merge(chosen), "call-merge")
    offer(menu, f"Split {name} into upper and lower", lambda: faults.split(name, at, horizontally=True), "call-split")
    if not session.geometry.is_line:
        offer(menu, f"Split {name} side by side", lambda: faults.split(name, at), "call-split")
    if any(entry.ties for entry in faults.entries if entry.name in chosen):
        offer(menu, f"Remove the ties of {them}", lambda: faults.untie(chosen), "link-variant-off")
    offer(menu, "Rename…", lambda: faults.rename(name, _ask_name(parent, name)), "rename-outline")
    offer(menu, f"Hide {them}", lambda: faults.hide(chosen), "eye-off-outline")
    offer(menu, f"Delete {them}", lambda: faults.delete(chosen), "trash-can-outline")
    offer_for_selection(menu, session)


def _ask_name(parent: QWidget | None, name: str) -> str:
    text, accepted = QInputDialog.getText(parent, "Rename", "Name", text=name)
    return text if accepted else name
