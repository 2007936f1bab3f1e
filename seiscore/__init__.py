"""Faults, unconformities, relative geologic time and horizons from seismic surveys.

The public interface is the names here and those in `seiscore.methods`. Every other module is private.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from seiscore.runtime.errors import Cancelled, SeiscoreError

if TYPE_CHECKING:
    from seiscore.horizons.review import Finding
    from seiscore.survey.geometry import Axis, Geometry
    from seiscore.survey.surfaces import Fault
    from seiscore.wells.survey_tie import TieReport
    from seiscore.workflow.depth.scripting import Wells
    from seiscore.workflow.horizons.surface_editor import SurfaceEditor
    from seiscore.workflow.project import Project, import_survey, open_project
    from seiscore.workflow.prospects.scripting import Study

__all__ = [
    "Axis",
    "Cancelled",
    "Fault",
    "Finding",
    "Geometry",
    "Project",
    "SeiscoreError",
    "Study",
    "SurfaceEditor",
    "TieReport",
    "Wells",
    "import_survey",
    "open_project",
]

_HOMES = {
    "Axis": "survey.geometry",
    "Geometry": "survey.geometry",
    "Fault": "survey.surfaces",
    "Finding": "horizons.review",
    "Study": "workflow.prospects.scripting",
    "SurfaceEditor": "workflow.horizons.surface_editor",
    "TieReport": "wells.survey_tie",
    "Wells": "workflow.depth.scripting",
}


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Every private module passes through this file, and most need none of what the interface loads.
        if name not in __all__:
            raise AttributeError(f"module 'seiscore' has no attribute {name!r}")
        return getattr(import_module(f"seiscore.{_HOMES.get(name, 'workflow.project')}"), name)

    def __dir__() -> list[str]:
        return __all__
