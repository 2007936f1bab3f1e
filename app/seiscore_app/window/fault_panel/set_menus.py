"""What can be done with fault sets, and locking, offered alike wherever a set or a fault is right-clicked."""

from __future__ import annotations

from functools import partial

from PyQt6.QtWidgets import QInputDialog, QMenu, QWidget

from seiscore.project.work import unused_name
from seiscore.workflow.faults.sets import FaultSet
from seiscore_app.window.appearance import icon, swatch
from seiscore_app.window.dialogs.exporting import export_items
from seiscore_app.window.state.colours import IDENTITY_COLOURS
from seiscore_app.window.state.faults import named
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import menu_text, offer, submenu


def new_set(parent: QWidget | None, session: Session) -> None:
    """Of the selected faults."""
    name = unused_name("Fault set", {one.name for one in session.faults.sets})
    _ask_name(parent, "New fault set", name).textValueSelected.connect(session.fault_sets.make)


def offer_for_selection(menu: QMenu, session: Session) -> None:
    faults, sets = session.faults, session.fault_sets
    if not (chosen := [entry for entry in faults.entries if entry.name in faults.selected]):
        return
    them = named(faults.selected)
    menu.addSeparator()
    if not all(entry.locked for entry in chosen):
        offer(menu, f"Accept and lock {them}", partial(faults.lock, faults.selected), "lock-outline")
    if any(entry.locked for entry in chosen):
        offer(menu, f"Unlock {them}", partial(faults.unlock, faults.selected), "lock-open-outline")
    offer(menu, f"New set of {them}…", partial(new_set, menu.parentWidget(), session), "folder-plus-outline")
    for one in faults.sets:
        if not all(map(one.holds, chosen)):
            offer(menu, f"Add to {one.name}", partial(sets.add_selected, one.name)).setIcon(swatch(one.colour))
        if any(map(one.holds, chosen)):
            offer(menu, f"Remove from {one.name}", partial(sets.remove_selected, one.name)).setIcon(swatch(one.colour))
    menu.addSeparator()


def offer_sets(menu: QMenu, session: Session) -> None:
    offer_for_selection(menu, session)
    for one in session.faults.sets:
        offer_set(submenu(menu, menu_text(one.name), swatch(one.colour)), session, one, menu.parentWidget())
    if menu.isEmpty():
        offer(menu, "Select faults to make a set of them", lambda: None).setEnabled(False)


def offer_set(menu: QMenu, session: Session, one: FaultSet, parent: QWidget | None) -> None:
    sets, name = session.fault_sets, one.name
    alone = [other.name for other in session.faults.sets if "shown" in other.uses] == [name]

    def rename() -> None:
        _ask_name(parent, "Rename", name).textValueSelected.connect(partial(sets.rename, name))

    def export() -> None:
        # In the rare case that a surface has since taken the set's name, the set is listed under another.
        listed = (item.name for item in session.survey.items.listed() if item.identity == one.identity)
        export_items(parent, session, next(listed, name))

    offer(menu, "Show alone", partial(sets.use, "shown", [] if alone else [name]), checked=alone)
    offer(menu, "Select its faults", partial(sets.select_members, one), "selection")
    offer(menu, "Use in RGT", partial(sets.toggle, "rgt", name), checked="rgt" in one.uses)
    offer(menu, "Use for fault polygons", partial(sets.toggle, "polygons", name), checked="polygons" in one.uses)
    colours = submenu(menu, "Colour", icon("palette-outline"))
    for title, colour in IDENTITY_COLOURS.items():
        offer(colours, title, partial(sets.colour, name, colour)).setIcon(swatch(colour))
    if lost := session.survey.faults.sets.lost(one):
        offer(menu, f"Forget the lost {named(list(lost.values()))}", partial(sets.forget_lost, name), "broom")
    menu.addSeparator()
    offer(menu, "Export…", export, "export-variant")
    offer(menu, "Rename…", rename, "rename-outline")
    offer(menu, "Delete the set, and keep its faults", partial(sets.delete, name), "trash-can-outline")


def _ask_name(parent: QWidget | None, title: str, name: str) -> QInputDialog:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText("Name")
    dialog.setTextValue(name)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
    return dialog
