"""From nodes to unconformities on every trace."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.chronology.ages import SEPARATING, draft_ages, solve_ages, stacked_boundaries
from seiscore.chronology.coarse_traces import CoarseTraces, coarsen
from seiscore.chronology.flattening import Ingredients
from seiscore.filters.coarse_grid import Upsampled
from seiscore.runtime import progress
from seiscore.survey.arrays import Mask, Surface, Volume, as_live, as_volume, whole
from seiscore.unconformities.likelihood import measure_discordance
from seiscore.unconformities.settling import settle
from seiscore.unconformities.surfaces import link_surfaces


@dataclass(frozen=True, eq=False)
class Detection:
    likelihood: Upsampled
    surfaces: list[Surface]
    """Shallow to deep, on every trace, dead ones too; they may run past the top or the bottom."""
    threshold: float


def detect(coarse: CoarseTraces, draft: Volume, *, sensitivity: float = 1.0, least_hiatus: float = 1.0) -> Detection:
    """Search along `draft`, the ages of the nodes that know of no boundary."""
    with progress.span(0, 0.3):
        discordance = measure_discordance(coarse, draft, sensitivity=sensitivity)
    with progress.span(0.3, 0.4):
        found = link_surfaces(
            discordance, draft, stride=max(coarse.grid.spacing), period=coarse.period, least_hiatus=least_hiatus
        )
    if found:
        rough = stacked_boundaries(found, draft.shape)
        with progress.span(0.4, 1):
            separate = solve_ages(coarse, draft, rough, SEPARATING, Ingredients())
        found = [settle(separate, index, discordance, coarse) for index in range(len(found))]
    depths = Upsampled(stacked_boundaries(found, draft.shape), coarse.grid)[whole(coarse.grid.traces)]
    likelihood = Upsampled(discordance.likelihood, coarse.grid)
    return Detection(likelihood, list(np.moveaxis(depths, 2, 0)), discordance.threshold)


def within_survey(surface: Surface, live: Mask, samples: int) -> Surface:
    return np.where(live & (surface >= 0) & (surface <= samples - 1), surface, np.nan).astype(np.float32)


def find_unconformities(
    seismic: Volume, *, live: Mask | None = None, sensitivity: float = 1.0
) -> tuple[Volume, list[Surface]]:
    """Unconformity likelihood from 0 to 1, and the surfaces, shallow to deep, as depths in samples.

    Each surface runs on along its correlative conformity (Wu and Hale, 2015). Unfault the volume first.
    """
    seismic = as_volume(seismic)
    live = as_live(live, seismic.shape)
    coarse = coarsen(seismic, live=live)
    found = detect(coarse, draft_ages(coarse, Ingredients()).age, sensitivity=sensitivity)
    likelihood = found.likelihood[whole(live.shape)].clip(0, 1) * live[..., None] * np.isfinite(seismic)
    return likelihood, [within_survey(surface, live, seismic.shape[2]) for surface in found.surfaces]
