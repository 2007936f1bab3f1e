"""Wells drilled through a modelled survey, whose logs give its seismic."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from seiscore.modelling.known import ModelledSurvey
from seiscore.survey.arrays import Floats, Volume
from seiscore.survey.wells import WellData

_DATUM = 25.0  # metres above sea level
_OVERBURDEN = 1900.0  # m/s
_CONTRAST = 0.035  # the reflection coefficient of a reflector of unit strength
_FINER = 8
_TOPS = {"Upper Shale": 0.12, "Channel Sand": 0.2, "Marker": 0.6, "Deep Marker": 0.95}
"""Ages, as shares of the survey's samples."""


def modelled_velocity(survey: ModelledSurvey) -> Volume:
    """Interval velocity in m/s. It rises with age, has a fast unit, and changes a little across the survey."""
    age = survey.age / np.float32(survey.age.shape[2])
    lateral = np.linspace(-0.015, 0.015, age.shape[1], dtype=np.float32)[:, None]
    return ((2100 + 900 * age + 450 * (np.tanh((age - 0.6) * 30) - np.tanh((age - 0.8) * 30))) * (1 + lateral)).astype(
        np.float32
    )


def modelled_depth(survey: ModelledSurvey, velocity: Floats) -> Floats:
    """Metres below sea level, at each sample of `(..., sample)` velocities."""
    z = survey.geometry.z
    steps = (velocity[..., 1:] + velocity[..., :-1]) * z.step / 4000
    return _OVERBURDEN * z.first / 2000 + np.concatenate([0 * velocity[..., :1], np.cumsum(steps, axis=-1)], axis=-1)


def model_well(survey: ModelledSurvey, name: str, trace: tuple[int, int]) -> list[WellData]:
    """The logs, checkshots and tops of a vertical well."""
    assert survey.reflectivity is not None
    z, velocity = survey.geometry.z, modelled_velocity(survey)[trace].astype(float)
    samples, fine = np.arange(z.count), np.arange((z.count - 1) * _FINER + 1) / _FINER
    md = modelled_depth(survey, velocity) + _DATUM
    series = survey.reflectivity[trace].astype(float)
    beds = 2 * _CONTRAST * (np.cumsum(series) - series / 2)
    beds = ndimage.map_coordinates(beds - ndimage.gaussian_filter1d(beds, 6.0), [fine], mode="nearest")
    trend = np.interp(fine, samples, velocity)
    logs = {
        "md": np.interp(fine, samples, md),
        "names": np.array(["GR", "DT", "RHOB"]),
        "units": np.array(["API", "us/m", "g/cm3"]),
        "values": np.column_stack(
            [70 - 500 * beds, 1e6 / trend / np.exp(0.7 * beds), 2.25 * np.exp(0.3 * beds)]
        ).astype(np.float32),
    }
    picks = {top: float(survey.horizon(share * z.count)[trace]) for top, share in _TOPS.items()}
    tops = tuple((top, float(np.interp(at, samples, md))) for top, at in picks.items() if np.isfinite(at))
    x, y = survey.geometry.to_world(*trace)
    return [
        WellData("logs", name, logs, head=(float(x), float(y)), datum=_DATUM),
        WellData("checkshots", name, {"md": md[::10], "time": z.values[::10]}),
        WellData("tops", name, tops=tops),
    ]


def demo_wells(survey: ModelledSurvey) -> list[WellData]:
    """Three, in different fault blocks."""
    places = {"West-1": (0.3, 0.1), "Graben-1": (0.5, 0.45), "East-1": (0.75, 0.78)}
    rows, columns = survey.live.shape
    return [
        data for name, (i, j) in places.items() for data in model_well(survey, name, (int(i * rows), int(j * columns)))
    ]
