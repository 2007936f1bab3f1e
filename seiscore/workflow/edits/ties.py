"""Ties across faults, as the command and the API give them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.edits import fault_edits


def tie_reflector(catalogue: Catalogue, ends: ArrayLike) -> str:
    """Save a tie between two rows of inline, crossline and Z. Returns the name of the fault that lies between them."""
    store, rows = catalogue.store, np.asarray(ends, float)
    if rows.shape != (2, 3) or not np.isfinite(rows).all():
        raise SeiscoreError("A tie needs two points, each an inline, a crossline and a Z. Give one on each side.")
    edit = fault_edits.tie([entry.fault for entry in catalogue.faults()], store.geometry.points_from_lines(rows))
    store.save_work(store.work.with_edit(edit))
    return next(entry.name for entry in catalogue.faults() if edit.sticks[0] in entry.ties)
