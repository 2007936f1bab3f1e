"""A well as it lies in the survey."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Points
from seiscore.survey.geometry import Geometry
from seiscore.survey.units import FOOT
from seiscore.survey.wells import Log, Well, is_density, is_sonic
from seiscore.wells.paths import Borehole, borehole_of
from seiscore.wells.time_depth import UNLOGGED, TimeDepth, time_depth

_STEP = 1.0  # metres between the points of its course
_NEAR_A_LINE = 500.0  # metres within which a well is projected on to a 2D line
_GARDNER = 0.25


@dataclass(frozen=True, eq=False)
class PlacedWell:
    well: Well
    geometry: Geometry
    arrays: Callable[[str], Mapping[str, Any]]
    """Gives those that have one of its keys."""

    @property
    def name(self) -> str:
        return self.well.name

    @cached_property
    def borehole(self) -> Borehole:
        path = self.arrays(self.well.path) if self.well.path else {}
        return borehole_of(path, self.well.head, self.well.datum or 0.0, self._xy_metres)

    @cached_property
    def logs(self) -> dict[str, Log]:
        return {
            str(name): Log(kept["md"], values, str(unit))
            for kept in map(self.arrays, self.well.logs)
            for name, unit, values in zip(kept["names"], kept["units"], kept["values"].T, strict=True)
        }

    def log(self, name: str) -> Log:
        if name not in self.logs:
            raise SeiscoreError(f"{self.name} has no log {name!r}. It has: {', '.join(self.logs) or 'none'}.")
        return self.logs[name]

    @cached_property
    def sonic(self) -> Log | None:
        """In µs/m."""
        log = next((log for name, log in self.logs.items() if is_sonic(name)), None)
        return log and Log(
            log.md, np.where(log.values > 0, log.values, np.nan) / (FOOT if log.unit == "us/ft" else 1), "us/m"
        )

    def impedance(self) -> Log:
        """On any scale. Where there is no density, it follows Gardner's rule."""
        if self.sonic is None:
            raise SeiscoreError(f"{self.name} has no sonic log, such as DT or AC. Load one to tie the well.")
        velocity, md = 1e6 / self.sonic.values, self.sonic.md
        density = velocity**_GARDNER
        if log := next((log for name, log in self.logs.items() if is_density(name)), None):
            measured = np.interp(md, log.md, np.where(log.values > 0, log.values, np.nan), np.nan, np.nan)
            if (both := np.isfinite(measured + density)).any():
                density = np.where(both, measured, density * np.median((measured / density)[both]))
        return Log(md, velocity * density)

    @cached_property
    def untied(self) -> TimeDepth | None:
        shots, sonic = None, self.sonic
        if self.well.checkshots:
            kept = self.arrays(self.well.checkshots)
            depth = self.borehole.at(kept["md"])[:, 2] if "md" in kept else kept.get("tvd", 0) - self._datum
            shots = np.asarray(kept.get("tvdss", depth)), kept["time"]
        slowness = None if sonic is None else (self.borehole.at(sonic.md)[:, 2], sonic.values)
        return time_depth(shots, slowness, -self.geometry.datum)

    @cached_property
    def time_depth(self) -> TimeDepth | None:
        return self.untied and self.untied.shifted(self.well.tie.shifts)

    def z_at(self, md: ArrayLike) -> Floats:
        """In the survey's vertical unit; NaN if that is time and the well has none."""
        depth, geometry = self.borehole.at(md)[..., 2], self.geometry
        if geometry.z_unit == "ms":
            return self.time_depth.time_at(depth) if self.time_depth else np.nan * depth
        return depth / (FOOT if geometry.z_unit == "ft" else 1) + geometry.datum

    def points(self, md: ArrayLike) -> Points:
        """As indices and samples. On a 2D line, at the nearest trace if that is near; NaN where it has no place."""
        geometry, (x, y, _) = self.geometry, np.moveaxis(self.borehole.at(md), -1, 0)
        i, j = geometry.from_world(np.nan_to_num(x), np.nan_to_num(y))
        if geometry.is_line:
            i = np.where(self.distance(md) <= _NEAR_A_LINE, 0, np.nan)
        return np.stack([i + 0 * x, j + 0 * x, geometry.z.index(self.z_at(md))], axis=-1)

    def nearest_traces(self, md: ArrayLike) -> Floats:
        geometry, places = self.geometry, np.nan_to_num(self.borehole.at(md))
        return np.stack(geometry.from_world(places[..., 0], places[..., 1]), axis=-1).clip(
            0, np.subtract(geometry.shape[:2], 1)
        )

    def distance(self, md: ArrayLike) -> Floats:
        """From the survey, in metres."""
        nearest = np.stack(self.geometry.to_world(*np.moveaxis(self.nearest_traces(md), -1, 0)), axis=-1)
        return np.linalg.norm(nearest - self.borehole.at(md)[..., :2], axis=-1) * self._xy_metres

    @cached_property
    def md(self) -> Floats:
        """Even steps from its head to the deepest that is known of it."""
        ends = [self.borehole.md[-1], *(log.md[-1] for log in self.logs.values()), *(md for _, md in self.well.tops)]
        return np.linspace(
            self.borehole.md[0], max(ends), int(min((max(ends) - self.borehole.md[0]) / _STEP, 20_000)) + 2
        )

    @cached_property
    def course(self) -> Points:
        return self.points(self.md)

    def top(self, name: str) -> float | None:
        """Its measured depth, where the well first meets it."""
        return next((md for top, md in self.well.tops if top == name), None)

    def warnings(self) -> list[str]:
        geometry, well, found = self.geometry, self.well, []
        path = self.arrays(well.path) if well.path else {}
        away = float(self.distance(self.md[::20]).min())
        if np.isnan(away):
            found.append(f"{self.name} has no position yet. Give its head (--head X Y), or a path in X and Y.")
        elif away > (_NEAR_A_LINE if geometry.is_line else max(geometry.bin_size)):
            found.append(f"{self.name} lies {away:,.0f} m outside the survey. It is kept; check its coordinates.")
        if well.datum is None and "tvdss" not in path:
            found.append(f"{self.name} has no datum, so its depths are taken from sea level (--datum).")
        if geometry.z_unit == "ms" and not well.checkshots:
            how = f"its sonic is hung at {UNLOGGED:.0f} m/s" if self.sonic else "it has no place in time"
            found.append(f"{self.name} has no checkshots, so {how}.")
        return found

    @property
    def _xy_metres(self) -> float:
        return FOOT if self.geometry.xy_unit == "ft" else 1.0

    @property
    def _datum(self) -> float:
        return self.well.datum or 0.0
