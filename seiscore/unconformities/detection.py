"""From nodes to unconformities on every trace."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias, overload

import numpy as np

from seiscore.chronology.ages import draft_ages
from seiscore.chronology.boundaries import Boundaries, Boundary
from seiscore.chronology.coarse_traces import CoarseTraces, coarsen
from seiscore.chronology.flattening import RgtOptions
from seiscore.faults.evidence.combining import combined
from seiscore.faults.slip.unfaulting import Unfaulting, as_unfaulting
from seiscore.filters.coarse_grid import Upsampled
from seiscore.runtime import progress
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Box, Floats, Mask, Surface, Volume, as_live, as_volume, full_box
from seiscore.unconformities.learned import termination_probability
from seiscore.unconformities.likelihood import clear_of_ends, unconformity_likelihood
from seiscore.unconformities.surfaces import LinkedSurface, ages_beside, link_surfaces, merged
from seiscore.unconformities.wedge import placed_by_waveforms

Evidence: TypeAlias = Literal["combined", "likelihood", "probability"]

_OWN_SHARE = np.float32(0.2)
"""Of the evidence, that the step in slope gives by itself: too little to start a surface, but enough to help one on."""


@dataclass(frozen=True, eq=False)
class Detection:
    likelihood: Upsampled
    surfaces: list[Surface]
    """Shallow to deep, on every trace, dead ones too; they may run past the top or the bottom."""
    strengths: list[Floats]
    """Of each, as in `Boundaries`."""


def _evidence(coarse: CoarseTraces, draft: Volume, kind: Evidence) -> Volume:
    if kind == "probability":
        return termination_probability(coarse.traces)
    with progress.span(0, 0.5):
        likelihood = unconformity_likelihood(coarse, draft)
    if kind == "likelihood":
        return likelihood
    both = combined(termination_probability(coarse.traces), likelihood)
    return both + _OWN_SHARE * likelihood * (1 - both)


def _placed(coarse: CoarseTraces, draft: Volume, found: LinkedSurface) -> Surface:
    """A surface that was only just kept has too few terminations for their stack to move it."""
    placed = placed_by_waveforms(coarse, found.depth, *ages_beside(draft, found.depth, coarse.period))
    return found.depth + np.float32(np.clip(found.support - 1, 0, 1)) * (placed - found.depth)


def detect(
    coarse: CoarseTraces,
    draft: Volume,
    *,
    sensitivity: float = 1.0,
    least_hiatus: float = 1.0,
    evidence: Evidence = "combined",
) -> Detection:
    """Search along `draft`, the ages of the nodes that know of no boundary."""
    with progress.span(0, 0.8):
        values = _evidence(coarse, draft, evidence) ** np.float32(1 / sensitivity) * clear_of_ends(coarse)
    with progress.span(0.8, 1):
        found = link_surfaces(
            values, draft, spacing=max(coarse.grid.spacing), period=coarse.period, least_hiatus=least_hiatus
        )
        placed = parallel_map(partial(_placed, coarse, draft), found)
    stacked = Boundaries.of(merged(placed, found, coarse.period), draft.shape, [one.strength for one in found])
    shown = np.maximum(values, stacked.strength_volume(draft.shape[2], coarse.period) * np.isfinite(coarse.traces))
    depths, strengths = (
        list(np.moveaxis(Upsampled(part, coarse.grid)[full_box(coarse.grid.traces)], 2, 0))
        for part in (stacked.depth, stacked.strength)
    )
    return Detection(Upsampled(shown, coarse.grid), depths, [one.clip(0, 1) for one in strengths])


def within_survey(surface: Surface, live: Mask, samples: int) -> Surface:
    return np.where(live & (surface >= 0) & (surface <= samples - 1), surface, np.nan).astype(np.float32)


def refaulted_likelihood(likelihood: Upsampled, unfaulting: Unfaulting, box: Box, masked: Mask) -> Volume:
    """The likelihood of a `Detection` in a `box` of the survey; zero on the samples there that are `masked`."""
    values = np.nan_to_num(unfaulting.refault(likelihood, box), copy=False).clip(0, 1)
    values[masked] = 0
    return values


@overload
def find_unconformities(
    seismic: Volume,
    *,
    live: Mask | None = ...,
    sensitivity: float = ...,
    period: float | None = ...,
    unfaulting: Unfaulting | None = ...,
    return_boundaries: Literal[False] = ...,
) -> tuple[Volume, list[Surface]]: ...


@overload
def find_unconformities(
    seismic: Volume,
    *,
    live: Mask | None = ...,
    sensitivity: float = ...,
    period: float | None = ...,
    unfaulting: Unfaulting | None = ...,
    return_boundaries: Literal[True],
) -> tuple[Volume, list[Surface], list[Boundary]]: ...


def find_unconformities(
    seismic: Volume,
    *,
    live: Mask | None = None,
    sensitivity: float = 1.0,
    period: float | None = None,
    unfaulting: Unfaulting | None = None,
    return_boundaries: bool = False,
) -> tuple[Volume, list[Surface]] | tuple[Volume, list[Surface], list[Boundary]]:
    """Unconformity likelihood from 0 to 1, and the surfaces, shallow to deep, as depths in samples.

    Each surface runs on along its correlative conformity (Wu and Hale, 2015). Give an `unfaulting` if the
    volume has faults.

    Parameters
    ----------
    seismic : ndarray, (inline, crossline, sample)
        Amplitudes in any unit. NaN marks a masked sample.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    sensitivity : float, optional
        Above 1, fainter ones are kept.
    period : float, optional
        The dominant period, in samples. It is measured if not given.
    unfaulting : Unfaulting, optional
        From `solve_unfaulting`. The search is made with it applied to `seismic`, and the likelihood and the surfaces
        are carried back.
    return_boundaries : bool, optional
        Also return the surfaces with their strengths.

    Returns
    -------
    likelihood : ndarray, (inline, crossline, sample)
        From 0 to 1.
    surfaces : list of ndarray, (inline, crossline)
        In samples; NaN in dead traces, beyond their ends, and where a normal fault cuts them out.
    boundaries : list of Boundary
        Only with `return_boundaries`: each surface in the unfaulted space, with its strength, for
        `relative_geologic_time`.
    """
    seismic = as_volume(seismic)
    live = as_live(live, seismic.shape)
    mapping = as_unfaulting(unfaulting, seismic.shape, live)
    coarse = coarsen(mapping.unfault(seismic) if unfaulting else seismic, live=live, period=period)
    detection = detect(coarse, draft_ages(coarse, RgtOptions()).age, sensitivity=sensitivity)
    masked = ~(live[..., None] & np.isfinite(seismic))
    likelihood = refaulted_likelihood(detection.likelihood, mapping, full_box(live.shape), masked)
    surfaces = [within_survey(one, live, seismic.shape[2]) for one in mapping.refault_surfaces(detection.surfaces)]
    if return_boundaries:
        return likelihood, surfaces, list(map(Boundary, detection.surfaces, detection.strengths))
    return likelihood, surfaces
