"""From coherence to labelled discontinuity surfaces."""

from __future__ import annotations

from seiscore.faults.coherence import skeleton, smoothness
from seiscore.faults.coherence.equalising import histogram, incoherent
from seiscore.faults.coherence.objects import find_pieces, join_pieces
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Integers, Mask, as_volume, full_box

HALO = skeleton.HALO + smoothness.HALO
THRESHOLD = 0.1  # the least coherent share of a survey
LEAST_SMOOTHNESS = 0.6  # where 1 is a plane


def discontinuities(
    coherence: Floats,
    *,
    period: float,
    threshold: float = THRESHOLD,
    least_smoothness: float = LEAST_SMOOTHNESS,
    least_size: int | None = None,
) -> Integers:
    """Surfaces one sample thick in the least coherent `threshold` share of a volume, labelled from 1 by size.

    Samples where a surface is rough or branches are dropped, and then surfaces of under `least_size` samples.

    Parameters
    ----------
    coherence : ndarray, (inline, crossline, sample)
        From `coherence`.
    period : float
        The dominant period, in samples.
    threshold : float, optional
        A share of the volume.
    least_smoothness : float, optional
        From 0, which keeps all, to 1 for a plane.
    least_size : int, optional
        In samples; by default, a patch 1.5 periods square.

    Returns
    -------
    int ndarray, (inline, crossline, sample)
        0 off the surfaces.
    """
    coherence = as_volume(coherence)
    surfaces = smooth_surfaces(coherence, histogram(coherence), threshold=threshold, least_smoothness=least_smoothness)
    labels, pieces = find_pieces(surfaces, full_box(coherence.shape))
    least_size = usual_least_size(coherence.shape, period) if least_size is None else least_size
    return join_pieces([pieces], least_size=least_size).relabelling[0][labels]


def smooth_surfaces(coherence: Floats, counts: Integers, *, threshold: float, least_smoothness: float) -> Mask:
    """The smooth parts of the thinned surfaces in a block with a halo of `HALO`, given the survey's histogram."""
    with progress.span(0, 0.6):
        surfaces = skeleton.thin_to_surfaces(incoherent(coherence, counts, threshold))
    return surfaces & (smoothness.smoothness(surfaces) >= least_smoothness) if least_smoothness > 0 else surfaces


def usual_least_size(shape: tuple[int, ...], period: float) -> int:
    """One and a half periods each way: anything smaller is the window's response to one bad spot."""
    return round((1.5 * period) ** (1 if min(shape[:2]) == 1 else 2))
