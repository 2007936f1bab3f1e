"""The menus of edits to one of the user's surfaces: as a whole, within a region, and at a place."""

from __future__ import annotations

from functools import partial

import numpy as np
from PyQt6.QtWidgets import QApplication, QInputDialog, QMenu

from seiscore.horizons.picks import Snap
from seiscore.project.work import Horizon
from seiscore.survey.arrays import Mask, Points
from seiscore.workflow.horizons.horizon_edits import SMOOTHING_RANGE, HorizonEdits
from seiscore_app.window.appearance import icon
from seiscore_app.window.state.editing import traces_of
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import offer, submenu

SNAP_TITLES: dict[Snap, str] = {"none": "Nothing", "peak": "Peak", "trough": "Trough", "zero": "Zero crossing"}
_USUAL_SMOOTHING = 4


def offer_whole(menu: QMenu, session: Session, horizon: Horizon) -> None:
    apply, parent, geometry = (
        partial(session.editing.apply, name=horizon.name),
        QApplication.activeWindow(),
        session.geometry,
    )

    def smooth() -> None:
        traces, given = QInputDialog.getDouble(
            parent, "Smooth", "Over how many traces?", _USUAL_SMOOTHING, *SMOOTHING_RANGE, 0
        )
        if given:
            apply("smooth", lambda edits: edits.smooth(traces))

    def shift() -> None:
        span = geometry.z.last - geometry.z.first
        z, given = QInputDialog.getDouble(parent, "Shift", f"How far down, in {geometry.z_unit}?", 0, -span, span, 1)
        if given and z:
            apply("shift", lambda edits: edits.shift(z / geometry.z.step))

    def limit() -> None:
        least, given = QInputDialog.getDouble(parent, "Limit", "The least confidence to keep", 0.4, 0, 1, 2, step=0.05)
        if given:
            apply("limit by confidence", lambda edits: edits.limit_to_confidence(least))

    offer(menu, "Fill holes", lambda: apply("fill holes", HorizonEdits.fill_holes), "format-color-fill")
    offer(menu, "Extend", lambda: apply("extend", HorizonEdits.extend), "arrow-expand-all")
    offer(menu, "Smooth…", smooth, "blur")
    offer(menu, "Shift…", shift, "arrow-up-down")
    offer(menu, "Limit by confidence…", limit, "filter-outline")
    others = [other for other in session.history.work.horizons if other.exists and other.name != horizon.name]
    merges = submenu(menu, "Merge in", icon("call-merge"))
    merges.setEnabled(bool(others))
    for other in others:
        offer(merges, other.name, partial(apply, f"merge {other.name}", partial(HorizonEdits.merge, other=other)))
    offer(menu, "Duplicate", lambda: session.picking.duplicate(horizon), "content-duplicate")
    if horizon.is_picked:
        offer(menu, "Track again", lambda: apply("track again", HorizonEdits.track_again), "refresh")
    if horizon.locked:
        everywhere = np.ones(geometry.shape[:2], bool)
        offer(
            menu,
            "Unlock all",
            lambda: apply("unlock", lambda edits: edits.lock(everywhere, False)),
            "lock-open-outline",
        )


def offer_region(menu: QMenu, session: Session, region: Mask) -> None:
    for title, icon_name, edit in (
        ("Erase inside", "eraser", lambda edits: edits.erase(region)),
        ("Keep only inside", "crop", lambda edits: edits.erase(~region)),
        ("Fill inside", "format-color-fill", lambda edits: edits.fill_holes(region)),
        ("Extend inside", "arrow-expand-all", lambda edits: edits.extend(region)),
        ("Smooth inside", "blur", lambda edits: edits.smooth(_USUAL_SMOOTHING, region)),
        ("Lock inside", "lock-outline", lambda edits: edits.lock(region)),
        ("Unlock inside", "lock-open-outline", lambda edits: edits.lock(region, False)),
    ):
        offer(menu, title, partial(session.editing.apply, title.lower(), edit), icon_name)


def offer_locks(menu: QMenu, session: Session, plane: Plane, point: Points) -> None:
    """For the current surface, where a view was right-clicked."""
    horizon, trace = session.picking.horizon, (round(point[0]), round(point[1]))
    if horizon is None or not horizon.exists:
        return

    def lock(edits: HorizonEdits, *, block: bool, locked: bool) -> Horizon:
        return edits.lock(edits.fault_block(trace) if block else traces_of(plane, session.geometry.shape), locked)

    for verb, locked in (("Lock", True), ("Unlock", False))[: 2 if horizon.locked else 1]:
        for what, block in (("fault block", True), ("section", False))[: 2 if plane.vertical else 1]:
            edit = partial(session.editing.apply, f"{verb.lower()} a {what}", partial(lock, block=block, locked=locked))
            offer(
                menu, f"{verb} {horizon.name} in this {what}", edit, "lock-outline" if locked else "lock-open-outline"
            )
