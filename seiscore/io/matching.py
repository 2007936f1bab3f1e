"""A survey file's traces on the grid of another survey."""

from __future__ import annotations

import numpy as np

from seiscore.filters.interpolation import resample
from seiscore.io.survey_file import SurveyFile
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Volume
from seiscore.survey.geometry import Geometry

_ON_A_LINE = 1e-3  # of the step between lines
_FURTHEST = 2.0  # bins by which the same line numbers may lie apart in the two files


def places_in(survey: SurveyFile, geometry: Geometry) -> tuple[list[Floats], tuple[str, ...]]:
    """Along each axis, the file's fractional index for each of the project's; NaN where it has none."""
    name, theirs = survey.path.name, survey.geometry
    if survey.kind == "npy":
        if survey.shape != geometry.shape:
            raise SeiscoreError(
                f"{name} has the shape {survey.shape} and the survey {geometry.shape}. An array has no line numbers, "
                "so give one of the survey's shape, or SEG-Y."
            )
        return [np.arange(count, dtype=float) for count in geometry.shape], ()
    if theirs.z_unit != geometry.z_unit:
        raise SeiscoreError(
            f"{name} is in {theirs.z_unit} and the survey in {geometry.z_unit}. "
            "Give a volume in the survey's unit, or correct the file's with --z-unit."
        )
    places, notes = [], []
    titles = "inlines", "crosslines", "samples"
    for axis, (title, own, other) in enumerate(zip(titles, geometry.axes, theirs.axes, strict=True)):
        along = other.index(own.values)
        whole = np.abs(along - np.rint(along)) < _ON_A_LINE
        along = np.where(whole, np.rint(along), along if axis == 2 else np.nan)
        places.append(np.where((along >= 0) & (along <= other.count - 1), along, np.nan))
        if not (covered := int(np.isfinite(places[-1]).sum())):
            raise SeiscoreError(
                f"The {title} of {name} run from {other.first:g} to {other.last:g}, and the survey's from "
                f"{own.first:g} to {own.last:g}. Give a volume on the survey's grid."
            )
        notes += [f"{name} has {covered} of the survey's {own.count} {title}."] * (covered < own.count)
        notes += [f"{name} was resampled to the survey's interval."] * (axis == 2 and not whole.all())
    _refuse_elsewhere(name, theirs, geometry, places)
    return places, tuple(notes)


def _refuse_elsewhere(name: str, theirs: Geometry, geometry: Geometry, places: list[Floats]) -> None:
    if theirs.xy_unit and theirs.xy_unit == geometry.xy_unit:
        i, j = (np.flatnonzero(np.isfinite(along))[[0, -1]] for along in places[:2])
        apart = np.hypot(*np.subtract(geometry.to_world(i, j), theirs.to_world(places[0][i], places[1][j]))).max()
        if apart > _FURTHEST * max(geometry.bin_size):
            raise SeiscoreError(
                f"The traces of {name} lie {apart:,.0f} {geometry.xy_unit} from the survey's of the same numbers. "
                "Give a volume on the survey's grid, or check its coordinates with `seiscore info`."
            )


def read_placed(survey: SurveyFile, places: list[Floats], box: Box) -> Volume:
    rows, columns = places[0][box[0]], places[1][box[1]]
    values = np.full((len(rows), len(columns), len(places[2])), np.nan, np.float32)
    known = np.ix_(np.isfinite(rows), np.isfinite(columns))
    index = survey.trace_index[np.ix_(*(along[np.isfinite(along)].astype(int) for along in (rows, columns)))]
    if index.size:
        traces, depths = survey.read_traces(index.ravel()), places[2]
        if (np.nan_to_num(depths) % 1).any():
            traces = resample(traces, np.broadcast_to(depths, (len(traces), len(depths))))
        else:
            traces = np.where(np.isfinite(depths), traces[:, np.nan_to_num(depths).astype(int)], np.nan)
        values[known] = traces.reshape(*index.shape, -1)
    return values
