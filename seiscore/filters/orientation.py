"""Reflector slopes and planarity from structure tensors (van Vliet and Verbeek, 1995)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.filters.balance import balance
from seiscore.filters.smoothing import correlate, gaussian, gaussian_taps
from seiscore.filters.spectrum import dominant_period
from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats, Mask, Volume, as_live, as_volume

GRADIENT_HALO = 3  # traces
HALO = GRADIENT_HALO + 6
"""Traces that `reflector_slopes` needs around a block, at its default smoothing."""
STEEPEST = 4.0
"""Slopes are held within this many samples per trace."""
TENSOR_PAIRS = (0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)
"""The gradient components whose products make up a tensor's six elements."""

_EDGE_WEIGHT = 0.02  # of a trace whose gradient reaches a dead one


@dataclass(frozen=True, eq=False)
class Slopes:
    """How many samples deeper a reflector lies at the next inline, and at the next crossline."""

    inline: Volume
    crossline: Volume
    planarity: Volume
    """From 0 where there is no one orientation to 1 on plane reflectors."""

    @property
    def normals(self) -> Floats:
        """`(3, inline, crossline, sample)`: unit normals to the reflectors, pointing down."""
        normals = np.stack([-self.inline, -self.crossline, np.ones_like(self.inline)])
        return normals / np.linalg.norm(normals, axis=0)


def reflector_slopes(
    seismic: Volume,
    *,
    live: Mask | None = None,
    period: float | None = None,
    lateral: float = 2.0,
    vertical: float = 0.6,
) -> Slopes:
    """Slopes of the reflectors in `seismic`; zero in dead traces and where it is NaN.

    Tensors are smoothed over `lateral` traces and `vertical` periods. `period`, in samples, is measured if not given.

    Parameters
    ----------
    seismic : ndarray, (inline, crossline, sample)
        Amplitudes in any unit. NaN marks a masked sample.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    period : float, optional
        The dominant period, in samples.
    lateral : float, optional
        The σ of smoothing, in traces.
    vertical : float, optional
        The same, in periods.

    Returns
    -------
    Slopes
        Volumes of the shape of `seismic`, in samples per trace.
    """
    seismic = as_volume(seismic)
    live = as_live(live, seismic.shape)
    return slopes_on_rows(seismic, live, period=period or dominant_period(seismic), lateral=lateral, vertical=vertical)


def slopes_on_rows(
    seismic: Volume, live: Mask, *, period: float, lateral: float, vertical: float, every: int = 1
) -> Slopes:
    """`reflector_slopes` on every so many samples. Each is zero if a sample that it stands for is NaN."""
    masked = np.isnan(seismic)
    gradient, weight = gradients(balance(seismic, period=period), live, period=period, masked=masked)
    tensors = np.empty((6, *seismic[..., ::every].shape), np.float32)

    def some_lines(start: int, stop: int) -> None:
        for element, axes in enumerate(TENSOR_PAIRS):
            product = gradient[axes[0]][start:stop] * gradient[axes[1]][start:stop]
            rows = gaussian(product, (0, 0, vertical * period), out=product)[..., ::every]
            np.multiply(rows, weight[start:stop, :, None], out=tensors[element, start:stop])

    with progress.span(0.3, 0.7):
        parallel_slabs(some_lines, len(seismic), slab=2)
    gaussian(tensors, (0, lateral, lateral, 0), out=tensors)
    slopes = tensor_slopes(tensors, out=gradient if every == 1 else None)
    unknown = masked[..., ::every] | ~live[..., None]
    for phase in range(1, every):
        unknown[..., : masked[..., phase::every].shape[2]] |= masked[..., phase::every]
    for volume in slopes.inline, slopes.crossline, slopes.planarity:
        volume[unknown] = 0
    return slopes


def gradients(balanced: Volume, live: Mask, *, period: float, masked: Mask) -> tuple[list[Volume], Floats]:
    """The three Gaussian derivatives of a volume, and how far each trace's can be trusted.

    Dead traces borrow their nearest live neighbour, so that an edge has no gradient of its own; as that flattens
    the reflectors there, traces near an edge get little weight. Gradients that reach a `masked` sample are zero.
    """
    if live.any() and not live.all():
        balanced = balanced[tuple(ndimage.distance_transform_edt(~live, return_distances=False, return_indices=True))]
    reach = [5 if count > 1 else 1 for count in live.shape]
    weight = np.where(ndimage.minimum_filter(live, reach, mode="constant"), 1, _EDGE_WEIGHT * live).astype(np.float32)
    smooth, derive = gaussian_taps(1.0), gaussian_taps(1.0, derivative=True)
    upright = max(1.0, period / 12)
    down = correlate(balanced, gaussian_taps(upright, derivative=True), 2)
    across = correlate(balanced, gaussian_taps(upright), 2)
    along = correlate(across, smooth, 0)
    for volume, taps, axis in (
        (across, derive, 0),
        (across, smooth, 1),
        (along, derive, 1),
        (down, smooth, 0),
        (down, smooth, 1),
    ):
        correlate(volume, taps, axis, out=volume)
    if (masked := masked & live[..., None]).any():
        near = _dilated(masked, (1, 1, round(upright)))
        for volume in across, along, down:
            volume[near] = 0
    return [across, along, down], weight


def _dilated(mask: Mask, reach: tuple[int, int, int]) -> Mask:
    """`mask` grown by `reach` along each axis."""
    mask = mask.copy()
    for axis, steps in enumerate(reach):
        along = np.moveaxis(mask, axis, 0)
        for _ in range(steps):
            along[1:] |= along[:-1]
            along[:-1] |= along[1:]
    return mask


def tensor_slopes(tensors: Floats, *, out: list[Volume] | None = None) -> Slopes:
    """Slopes and planarity of `(6, ...)` smoothed tensors, whose elements follow `TENSOR_PAIRS`.

    `out` is three volumes to reuse, as fresh memory costs about as much to touch as these do to compute.
    """
    results = out or [np.empty(tensors.shape[1:], np.float32) for _ in range(3)]
    flat = np.ascontiguousarray(tensors, np.float32).reshape(6, -1)
    parallel_slabs(_leading_vectors, flat.shape[1], flat, *(result.reshape(-1) for result in results))
    return Slopes(*results)


@kernel
def _leading_vectors(start: int, stop: int, tensors: Floats, inline: Floats, crossline: Floats, planar: Floats) -> None:
    # Four power iterations from the vertical: exact on reflectors, and never on its side in noise or at a fault.
    tiny, zero, one, limit = np.float32(1e-12), np.float32(0), np.float32(1), np.float32(STEEPEST)
    t0, t1, t2 = tensors[0, start:stop], tensors[1, start:stop], tensors[2, start:stop]
    t3, t4, t5 = tensors[3, start:stop], tensors[4, start:stop], tensors[5, start:stop]
    inline, crossline, planar = inline[start:stop], crossline[start:stop], planar[start:stop]
    for k in range(stop - start):
        # Deep in a mask, smoothing leaves tensors that are not positive: their trace may vanish while the rest do not.
        scale = one / (max(abs(t0[k]) + abs(t3[k]) + abs(t5[k]), abs(t1[k]), abs(t2[k]), abs(t4[k])) + tiny)
        xx, xy, xz, yy, yz, zz = (
            t0[k] * scale,
            t1[k] * scale,
            t2[k] * scale,
            t3[k] * scale,
            t4[k] * scale,
            t5[k] * scale,
        )
        x, y, z = xz, yz, zz
        for _ in range(3):
            x, y, z = xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z
        inline[k] = min(max(-x / (abs(z) + tiny), -limit), limit)
        crossline[k] = min(max(-y / (abs(z) + tiny), -limit), limit)
        largest = (x * (xx * x + xy * y + xz * z) + y * (xy * x + yy * y + yz * z) + z * (xz * x + yz * y + zz * z)) / (
            x * x + y * y + z * z + tiny
        )
        rest = xx + yy + zz - largest
        product = xx * yy + xx * zz + yy * zz - xy * xy - xz * xz - yz * yz - largest * rest
        second = np.float32(0.5) * (rest + np.sqrt(max(rest * rest - np.float32(4) * product, zero)))
        planar[k] = min(max((largest - second) / (abs(largest) + np.float32(1e-6)), zero), one)
