"""The subjects, each after those that it uses."""

from __future__ import annotations

from seiscore.workflow.boundaries.subject import Boundaries
from seiscore.workflow.chronology.dates import Dates
from seiscore.workflow.chronology.subject import Chronology
from seiscore.workflow.chronology.tracts import Tracts
from seiscore.workflow.depth.subject import Depth
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.faults.training import Training
from seiscore.workflow.horizons.subject import Horizons
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.prospects.bodies import Bodies
from seiscore.workflow.prospects.structure import Structure
from seiscore.workflow.prospects.subject import Figures
from seiscore.workflow.volumes.subject import Volumes
from seiscore.workflow.wells.subject import Boreholes

SUBJECTS: list[type[Subject]] = [
    *(Volumes, Faults, Training, Boundaries, Chronology, Tracts, Dates, Horizons),
    *(Boreholes, Depth, Structure, Bodies, Figures),
]
