"""From probes to unconformities on every trace."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.chronology.ages import SEPARATING, draft_ages, solve_ages, stacked_boundaries
from seiscore.chronology.flattening import Ingredients
from seiscore.chronology.probes import Probes, probe_survey
from seiscore.chronology.upsampling import Upsampled
from seiscore.runtime import progress
from seiscore.survey.arrays import Mask, Surface, Volume, as_live, as_volume, whole
from seiscore.unconformities.likelihood import measure_discordance
from seiscore.unconformities.surfaces import link_surfaces, settle


@dataclass(frozen=True, eq=False)
class Detection:
    draft: Volume
    """The ages on the probes along which the search was made."""
    likelihood: Upsampled
    surfaces: list[Surface]
    """Shallow to deep, on every trace, dead ones too; they may run past the top or the bottom."""
    threshold: float


def detect(
    probes: Probes, traces: tuple[int, int], *, sensitivity: float = 1.0, least_hiatus: float = 1.0
) -> Detection:
    with progress.span(0, 0.6):
        draft = draft_ages(probes, Ingredients()).age
    with progress.span(0.6, 0.85):
        discordance = measure_discordance(probes, draft, sensitivity=sensitivity)
    with progress.span(0.85, 1):
        found = link_surfaces(
            discordance, draft, probes.live, stride=probes.stride, period=probes.period, least_hiatus=least_hiatus
        )
    if found:
        rough = stacked_boundaries(found, draft.shape)
        draft = solve_ages(probes, draft, rough, SEPARATING, Ingredients()).age
        found = [settle(surface, draft, discordance, probes.period) for surface in np.moveaxis(rough, 2, 0)]
    depths = Upsampled(stacked_boundaries(found, draft.shape), probes.stride, traces)[whole(traces)]
    likelihood = Upsampled(discordance.likelihood, probes.stride, traces)
    return Detection(draft, likelihood, list(np.moveaxis(depths, 2, 0)), discordance.threshold)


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
    found = detect(probe_survey(seismic, live=live), (live.shape[0], live.shape[1]), sensitivity=sensitivity)
    likelihood = found.likelihood[whole(live.shape)].clip(0, 1) * live[..., None]
    return likelihood, [within_survey(surface, live, seismic.shape[2]) for surface in found.surfaces]
