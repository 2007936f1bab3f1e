"""The settings that only the 3D view has."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore_app.window.maps.attributes import Attribute


class FaultColouring(Enum):
    IDENTITY = "Identity"
    LIKELIHOOD = "Likelihood"
    THROW = "Throw"


class Detail(Enum):
    """Triangles in the whole scene, at rest and while it moves."""

    LOW = 80_000, 30_000
    NORMAL = 240_000, 70_000
    HIGH = 3_000_000, 1_000_000


@dataclass(frozen=True)
class Settings:
    exaggeration: float
    slices: tuple[bool, bool, bool] = (True, True, True)
    wheeler: bool = False
    """The Wheeler cube is shown in the place of the survey."""
    surface_colouring: Attribute = Attribute.DEPTH
    unconformity_colouring: Attribute = Attribute.OWN_COLOUR
    fault_colouring: FaultColouring = FaultColouring.IDENTITY
    horizons: bool = True
    unconformities: bool = True
    faults: bool = True
    discontinuities: bool = False
    isosurface: bool = False
    stack: bool = False
    stack_count: int = 8
    cut_away: float = 0.7
    """The share of each side that is cut from the near corner of the stack's top surface."""
    detail: Detail = Detail.NORMAL


class Options(QObject):
    changed = pyqtSignal()

    def __init__(self, settings: Settings, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.now = settings

    def update(self, **values: Any) -> None:
        if (settings := replace(self.now, **values)) != self.now:
            self.now = settings
            self.changed.emit()
