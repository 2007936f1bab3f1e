"""How often a random basin has each kind of geology and flaw."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.random import Generator


@dataclass(frozen=True, kw_only=True)
class Chances:
    episodes: tuple[float, ...] = 0.3, 0.2, 0.17, 0.33, 0.0
    """Of aggradation alone, tilting, progradation, incision, and tilting with partial erosion."""
    fault_systems: tuple[float, ...] = 0.36, 0.35, 0.29
    """Of a tectonic set, growth faults, and a polygonal tier."""
    hummocks: float = 0.0
    """That a delta's foresets are broken up by slumps and sediment waves."""
    wavelet_seam: float = 0.0
    """That the wavelet and the noise change at a trace, where two surveys were merged."""
    multiple: float = 0.0
    """That the seabed's multiple cuts across the beds."""


USUAL = Chances()


def happens(random: Generator, chance: float) -> bool:
    """No number is drawn for what cannot happen, so the rest of a seed's basin stays as it is."""
    return chance > 0 and random.random() < chance
