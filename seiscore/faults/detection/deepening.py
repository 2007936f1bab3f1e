"""A large fault on a 2D line, carried on downwards along the best path through its faint evidence.

With no strike to average along, the evidence on a straight continuation is too noisy, and a listric fault leaves it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from seiscore.survey.arrays import Floats, Points

_STEP = 6  # samples
_TURNS = np.arange(-4, 5) / (2 * _STEP)  # traces a sample by which its lean may come to differ from the tip's
_FLOOR, _FAINT = 0.1, 0.25  # the evidence that the path must have on average, and the most that counts
_BEND = 3.0  # the cost of a change of lean of one trace a sample, in units of evidence
_LEAST_GAIN = 0.25  # of summed evidence, for the path to be added


def deepest_path(tip: Points, lean: float, evidence_at: Callable[[Points], Floats], samples: int) -> Points:
    """Points, one a sample, from below `tip` to where the sum of the evidence above the floor is greatest."""
    depths = np.arange(tip[2] + _STEP, samples, _STEP)
    turns = _TURNS[_TURNS * np.sign(lean) >= -abs(lean) / 2]  # it may flatten, but never turns over
    moves = np.rint(2 * _STEP * (lean + turns)).astype(int)  # in half traces
    reach = int(np.abs(moves).max()) * len(depths)
    places = np.arange(-reach, reach + 1)
    bending = _BEND * np.square(turns[:, None] - turns)
    total = np.where(places == 0, -_BEND * np.square(turns)[:, None], -np.inf)
    best, count, state, place, came_from = _LEAST_GAIN, 0, 0, 0, []
    for depth in depths:
        options = total - bending[..., None]
        came_from.append(options.argmax(axis=1))
        gain = evidence_at(np.column_stack([0 * places, tip[1] + places / 2, depth + 0 * places]))
        total = np.stack([np.roll(row, move) for row, move in zip(options.max(axis=1), moves, strict=True)])
        total += np.nan_to_num(np.minimum(gain, _FAINT) - _FLOOR, nan=-np.inf)
        if total.max() > best:
            best, count, (state, place) = total.max(), len(came_from), divmod(int(total.argmax()), len(places))
        elif total.max() < max(best - 2 * _LEAST_GAIN, -_LEAST_GAIN):
            break
    path = [place]
    for sources in came_from[:count][::-1]:
        place -= moves[state]
        state = sources[state, place]
        path.append(place)
    rows = np.arange(1, count * _STEP + 1)
    across = np.interp(rows, _STEP * np.arange(count + 1), places[path[::-1]] / 2)
    return np.column_stack([0 * rows, tip[1] + across, tip[2] + rows])
