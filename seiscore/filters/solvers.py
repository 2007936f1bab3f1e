"""Preconditioned conjugate gradients on arrays of any shape."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel, parallel_map, parallel_slabs
from seiscore.survey.arrays import Floats

Operator: TypeAlias = Callable[[Floats], Floats]
"""It may return the same buffer on every call."""

_SLAB = 1 << 19  # fixed, so that sums do not depend on the number of threads
_LANES = 256  # separate sums, as a single one cannot be vectorised


def conjugate_gradients(
    operator: Operator,
    right: Floats,
    *,
    preconditioner: Operator | None = None,
    start: Floats | None = None,
    tolerance: float = 1e-3,
    iterations: int = 100,
) -> Floats:
    """Solve `operator(x) = right` in float32, for a symmetric operator that is positive definite or semidefinite.

    Stops once the preconditioned residual has fallen to `tolerance` of its first value.
    """
    residual = np.array(right, np.float32, order="C")
    solution = np.zeros_like(residual) if start is None else np.array(start, np.float32, order="C")
    if start is not None:
        residual -= operator(solution)
    direction = np.zeros_like(residual)
    enough, previous = 0.0, np.inf
    for iteration in range(iterations):
        progress.checkpoint()
        guess = _flat(residual if preconditioner is None else preconditioner(residual))
        size = _dot(_flat(residual), guess)
        if size <= enough:
            break
        if iteration == 0:
            enough = size * tolerance**2
        parallel_slabs(_new_direction, guess.size, _flat(direction), guess, np.float32(size / previous), slab=_SLAB)
        image = _flat(operator(direction))
        curvature = _dot(_flat(direction), image)
        if curvature <= 0:
            break
        vectors = _flat(solution), _flat(residual), _flat(direction), image
        parallel_slabs(_advance, image.size, *vectors, np.float32(size / curvature), slab=_SLAB)
        previous = size
    return solution


def _flat(array: Floats) -> Floats:
    return np.ascontiguousarray(array, np.float32).reshape(-1)


def _dot(x: Floats, y: Floats) -> float:
    return sum(parallel_map(lambda k: _partial_dot(x[k : k + _SLAB], y[k : k + _SLAB]), range(0, x.size, _SLAB)))


@kernel
def _partial_dot(x: Floats, y: Floats) -> float:
    totals = np.zeros(_LANES)
    for first in range(0, len(x), _LANES):
        some, others = x[first : first + _LANES], y[first : first + _LANES]
        for k in range(len(some)):
            totals[k] += some[k] * others[k]
    return float(totals.sum())


@kernel
def _new_direction(start: int, stop: int, direction: Floats, guess: Floats, kept: float) -> None:
    direction, guess = direction[start:stop], guess[start:stop]
    for k in range(stop - start):
        direction[k] = guess[k] + kept * direction[k]


@kernel
def _advance(start: int, stop: int, x: Floats, residual: Floats, direction: Floats, image: Floats, step: float) -> None:
    x, residual, direction, image = x[start:stop], residual[start:stop], direction[start:stop], image[start:stop]
    for k in range(stop - start):
        x[k] += step * direction[k]
        residual[k] -= step * image[k]
