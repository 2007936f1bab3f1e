"""Wells through RGT: the ages along them, their tops' misties, and their logs carried through the survey."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from seiscore.horizons.picks import inside_survey
from seiscore.mapping.sampling import values_along
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Points, Sliceable, Volume
from seiscore.survey.geometry import Geometry
from seiscore.survey.lazy import Drawn
from seiscore.survey.wells import Table
from seiscore.wells.log_interpolation import LogInterpolator, WellSamples
from seiscore.wells.placed import PlacedWell


def tops_table(well: PlacedWell) -> Table:
    md = np.array([depth for _, depth in well.well.tops])
    (x, y, below), z = well.borehole.at(md).reshape(-1, 3).T, well.z_at(md)
    return [
        {"name": name, "md": md[k], "tvdss": below[k], "x": x[k], "y": y[k], "z": z[k]}
        for k, (name, _) in enumerate(well.well.tops)
    ]


def top_points(wells: Sequence[PlacedWell], top: str) -> dict[str, Points]:
    """Where each well that meets a top inside the survey does so."""
    found = {well.name: well.points(md) for well in wells if (md := well.top(top)) is not None}
    return {name: point for name, point in found.items() if inside_survey(point[None], wells[0].geometry.shape)[0]}


def require_top(wells: Sequence[PlacedWell], top: str) -> dict[str, Points]:
    if found := top_points(wells, top):
        return found
    known = ", ".join(name for name in top_names(wells) if top_points(wells, name)) or "none"
    raise SeiscoreError(f"No well meets a top called {top!r} inside the survey. Those that are met: {known}.")


def top_names(wells: Sequence[PlacedWell]) -> list[str]:
    return list(dict.fromkeys(name for well in wells for name, _ in well.well.tops))


def misties(wells: Sequence[PlacedWell], rgt: Sliceable, geometry: Geometry) -> Table:
    """How far each top lies below the isochron of its median age in all the wells, in the vertical unit.

    NaN for a top that only one well meets.
    """
    z, rows = geometry.z, []
    for top in top_names(wells):
        points = top_points(wells, top)
        ages = values_along(rgt, np.reshape(list(points.values()), (-1, 3)))
        for (well, point), age in zip(points.items(), ages, strict=True):
            mistie = np.nan
            if np.isfinite(age) and np.isfinite(ages).sum() > 1:
                trace = np.maximum.accumulate(rgt[round(point[0]), round(point[1])])
                mistie = (point[2] - np.interp(np.nanmedian(ages), trace, np.arange(z.count))) * z.step
            rows.append({"top": top, "well": well, "z": float(z.value(point[2])), "age": age, "mistie": float(mistie)})
    return rows


def interpolator_of(samples: Sequence[WellSamples], geometry: Geometry, what: str) -> LogInterpolator:
    if not any(np.isfinite(one.ages + one.values).any() for one in samples):
        raise SeiscoreError(f"No well has {what} inside the survey. Load that, and check the wells' places and times.")
    return LogInterpolator(samples, aspect=geometry.bin_size[0] / geometry.bin_size[1])


def interpolate_log(rgt: Sliceable, wells: Sequence[PlacedWell], log: str, geometry: Geometry) -> Drawn:
    samples = []
    for well in wells:
        if log in well.logs:
            points = well.points(well.logs[log].md)
            samples.append(WellSamples(points[:, :2], values_along(rgt, points), well.logs[log].values))
    interpolator = interpolator_of(samples, geometry, f"a log called {log!r}")

    def draw(box: Box, at: slice) -> Volume:
        inlines, crosslines = (np.arange(side.start, side.stop, dtype=np.float32) for side in box)
        return interpolator.at(inlines, crosslines, rgt[*box, at])

    return Drawn(geometry.shape, np.float32, draw)
