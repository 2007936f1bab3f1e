"""The seismic smoothed along its reflectors but not across its faults (Wu and Hale, 2016, figure 5)."""

from __future__ import annotations

from collections.abc import Sequence

from seiscore.faults.raster import rasterise
from seiscore.filters.structure import smooth_along_reflectors
from seiscore.survey.arrays import Box, Mask, Volume, as_volume, full_box
from seiscore.survey.surfaces import Fault


def smooth_between_faults(
    seismic: Volume,
    inline_slope: Volume,
    crossline_slope: Volume,
    faults: Sequence[Fault],
    *,
    sigma: float = 2.0,
    live: Mask | None = None,
    box: Box | None = None,
) -> Volume:
    """Smooth over about `sigma` traces within each fault block.

    The arrays may be the `box` of a larger survey, which should include a halo of `structure_halo(sigma)`.

    Parameters
    ----------
    seismic : ndarray, (inline, crossline, sample)
        Amplitudes in any unit. NaN marks a masked sample.
    inline_slope : ndarray, (inline, crossline, sample)
        In samples per trace.
    crossline_slope : ndarray, (inline, crossline, sample)
        In samples per trace.
    faults : sequence of Fault
        In indices and samples.
    sigma : float, optional
        In traces.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    box : (slice, slice), optional
        The inlines and crosslines of the survey that the arrays cover.

    Returns
    -------
    ndarray, (inline, crossline, sample)
        Zero in dead traces.
    """
    seismic = as_volume(seismic)
    barriers = rasterise(faults, box or full_box(seismic.shape), seismic.shape[2])[0] > 0
    return smooth_along_reflectors(seismic, inline_slope, crossline_slope, sigma=sigma, barriers=barriers, live=live)
