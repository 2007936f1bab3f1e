"""The volumes that were brought into a project, which of them is interpreted, and on what grid."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from seiscore.project.manifest import ADDED, CONDITIONED, CONDITIONING, SEISMIC, SURVEY, Values
from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.project.volumes import StoredVolume
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask
from seiscore.survey.geometry import Axis
from seiscore.survey.signal import Signal

if TYPE_CHECKING:
    from seiscore.conditioning.masking import Exclusions

EXCLUSIONS = "limits"
"""Their archive in the result of the conditioning."""


def names(store: Store) -> list[str]:
    """The imported seismic, then the volumes that were added."""
    return [SEISMIC, *(key.removeprefix(ADDED) for key in store.manifest.results if key.startswith(ADDED))]


def key_of(name: str) -> str:
    """Where the manifest lists the result that holds the volume."""
    return SURVEY if name == SEISMIC else ADDED + name


def result_of(store: Store, name: str) -> Result:
    if result := store.result(key_of(name)):
        return result
    raise SeiscoreError(f"No volume called {name!r} has been added. Choose from: {', '.join(names(store))}.")


def interpreted(store: Store) -> str:
    """The name of the volume that the stages and picking work on."""
    name = _chosen(store).get("volume")
    return name if isinstance(name, str) and name in names(store) else SEISMIC


def interpreted_signal(store: Store) -> Signal:
    """As it was measured at import, or measured now if the user has overruled what kind of volume it is."""
    name, kind = interpreted(store), _chosen(store).get("kind")
    signal = result_of(store, name).record.volumes[0].signal
    if signal and kind in (None, "impedance" if signal.impedance else "amplitude"):
        return signal
    return _measured(
        store, name, result_of(store, name).record.identifier, None if kind is None else kind == "impedance"
    )


def levels(store: Store, name: str) -> Signal:
    """Enough of any volume's signal to tell its nulls and spikes."""
    return levels_of(result_of(store, name))


def levels_of(imported: Result) -> Signal:
    return replace(imported.record.volumes[0].signal or Signal(), impedance=False)


def conditioned(conditioning: Result, survey: Result, live: Mask) -> tuple[StoredVolume, Mask]:
    """The volume that the methods are given, and its live traces. Format 1 gave them the seismic as it stood."""
    if not conditioning.items:
        return survey.volume(SEISMIC), live
    return conditioning.volume(CONDITIONED), conditioning.arrays("live")["live"]


def exclusions(store: Store, conditioning: Result | None) -> Exclusions:
    """Those that the conditioning stage found: the user's, and the mutes at the ends of the traces."""
    from seiscore.conditioning.masking import Exclusions  # loads scipy

    if conditioning and EXCLUSIONS in conditioning.record.archives:
        return Exclusions(**conditioning.arrays(EXCLUSIONS))
    return Exclusions.none(store.live, store.geometry.shape[2])


def ages_of(wheeler: Result) -> Axis:
    """The third axis of the Wheeler volume, in the units of RGT."""
    first, step = (float(wheeler.facts.get(fact) or 0) for fact in ("first_age", "age_step"))
    return Axis(first, step or 1.0, wheeler.samples("wheeler"))


def coarse_spacing(store: Store) -> int | None:
    """The project's spacing of the coarse grid, which picking shares with the stages."""
    spacing = store.manifest.parameters.get("coarse-grid", {}).get("spacing")
    return spacing if isinstance(spacing, int) and spacing > 0 else None


def _chosen(store: Store) -> Values:
    return store.manifest.parameters.get(CONDITIONING, {})


@lru_cache(maxsize=2)
def _measured(store: Store, name: str, identifier: str, impedance: bool | None) -> Signal:
    from seiscore.conditioning.scales import measure_signal  # loads scipy

    return measure_signal(result_of(store, name).volume(name), store.live, impedance=impedance)
