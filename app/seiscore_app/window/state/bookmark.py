"""How a project was being looked at, as plain values, so that it opens the same way next time."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from seiscore_app.window.state.colours import table_names
from seiscore_app.window.state.session import Session

_LAYER_SETTINGS = ("table", "visible", "opacity", "reversed", "threshold")


def bookmark(session: Session) -> dict[str, Any]:
    navigation, layers, faults, wells = session.navigation, session.layers, session.faults, session.wells
    return {
        "position": navigation.position,
        "line": navigation.line,
        "age": navigation.age,
        "hidden": [entry.key for entry in session.surfaces.entries if not entry.visible],
        "faults": [faults.visible, faults.least_nodes, faults.least_confidence],
        "wells": [sorted(wells.hidden), wells.log],
        "layers": {layer.name: {name: getattr(layer, name) for name in _LAYER_SETTINGS} for layer in layers.all()},
    }


def return_to(session: Session, saved: dict[str, Any]) -> None:
    """As much of a `bookmark` as still makes sense."""
    with suppress(KeyError, TypeError, ValueError, IndexError, AttributeError):
        session.navigation.visit(saved["position"])
        session.navigation.set_line(saved["line"])
        session.navigation.set_age(saved["age"])
        session.surfaces.set_visible([(owner, name) for owner, name in saved["hidden"]], False)
        for name, settings in saved["layers"].items():
            if settings["table"] in table_names():
                session.layers.prefer(name, {setting: settings[setting] for setting in _LAYER_SETTINGS})
        (visible, nodes, confidence), (hidden, log) = saved["faults"], saved["wells"]
        session.faults.set_visible(bool(visible))
        session.faults.set_least_nodes(int(nodes))
        session.faults.set_least_confidence(float(confidence))
        session.wells.hidden = set(map(str, hidden))
        if log is not None:
            session.wells.choose_log(str(log))
