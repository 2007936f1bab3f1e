"""The methods as plain functions of arrays, for surveys that fit in memory.

A volume is float32, `(inline, crossline, sample)`; a surface is `(inline, crossline)`, NaN where absent. Everything is
in traces and samples. `live` marks the traces that exist, and `period` is the dominant period in samples.
"""

from seiscore.chronology.boundaries import Boundary
from seiscore.chronology.isosurfaces import isosurface
from seiscore.chronology.stratal import amplitude_slice
from seiscore.chronology.wheeler import age_axis, wheeler_volume
from seiscore.conditioning.in_memory import condition
from seiscore.faults.coherence.detector import discontinuities
from seiscore.faults.coherence.semblance import coherence
from seiscore.faults.detection.surfaces import fault_surfaces
from seiscore.faults.evidence.likelihood import FaultScan, fault_likelihood
from seiscore.faults.slip.smoothing import smooth_between_faults
from seiscore.faults.slip.throws import estimate_throws
from seiscore.faults.slip.unfaulting import Unfaulting, solve_unfaulting
from seiscore.filters.orientation import Slopes, reflector_slopes
from seiscore.filters.spectrum import dominant_period
from seiscore.horizons.picks import PickedSurface
from seiscore.horizons.tracking import track_surface
from seiscore.modelling.forward import model_survey
from seiscore.modelling.known import ModelledSurvey
from seiscore.restoration.rgt import relative_geologic_time
from seiscore.restoration.throws import measure_faults
from seiscore.unconformities.detection import find_unconformities

__all__ = [
    "Boundary",
    "FaultScan",
    "ModelledSurvey",
    "PickedSurface",
    "Slopes",
    "Unfaulting",
    "age_axis",
    "amplitude_slice",
    "coherence",
    "condition",
    "discontinuities",
    "dominant_period",
    "estimate_throws",
    "fault_likelihood",
    "fault_surfaces",
    "find_unconformities",
    "isosurface",
    "measure_faults",
    "model_survey",
    "reflector_slopes",
    "relative_geologic_time",
    "smooth_between_faults",
    "solve_unfaulting",
    "track_surface",
    "wheeler_volume",
]
