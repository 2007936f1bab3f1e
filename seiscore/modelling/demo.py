"""The survey that `seiscore demo` interprets."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from seiscore.modelling.deposition import BoundaryPlan, ChannelPlan
from seiscore.modelling.forward import model_survey
from seiscore.modelling.known import ModelledSurvey
from seiscore.modelling.structure import FaultPlan
from seiscore.survey.arrays import Shape
from seiscore.survey.geometry import Axis, Geometry

_BIN = 25.0
_ROTATION = np.radians(24.0)


def demo_survey(shape: Shape = (120, 160, 160)) -> ModelledSurvey:
    """A folded shelf cut by a graben and a reverse fault, with a channel, an erosion surface and an onlap surface.

    A smaller `shape` gives the same geology, scaled down.
    """
    width, height = max(shape[:2]), shape[2]
    throw = max(height / 160, 0.6)
    survey = model_survey(
        shape,
        seed=11,
        folding=0.9,
        faults=[
            FaultPlan((0.5, 0.24), dip_azimuth=80, dip=74, throw=8 * throw, length=1.7 * width, height=2.0 * height),
            FaultPlan((0.5, 0.66), dip_azimuth=283, dip=77, throw=6 * throw, length=1.4 * width, height=1.8 * height),
            FaultPlan((0.3, 0.87), dip_azimuth=290, dip=76, throw=-4 * throw, length=0.8 * width, height=1.3 * height),
        ],
        unconformities=[
            BoundaryPlan(level=0.38, eroded=0.12 * height, azimuth=100),
            BoundaryPlan(level=0.74, eroded=0.02 * height, undeposited=0.1 * height, azimuth=255),
        ],
        channel=ChannelPlan(level=0.2, width=max(width / 22, 4.0), azimuth=50),
        noise=0.15,
    )
    east, north = _BIN * float(np.cos(_ROTATION)), _BIN * float(np.sin(_ROTATION))
    geometry = Geometry(
        Axis(1001, 1, shape[0]),
        Axis(2001, 1, shape[1]),
        Axis(800, 4, shape[2]),
        origin=(452_000.0, 6_781_000.0),
        inline_vector=(-north, east),
        crossline_vector=(east, north),
        xy_unit="m",
    )
    return replace(survey, geometry=geometry)
