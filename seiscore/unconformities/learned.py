"""Where beds end against a surface, from a small U-Net for sections that was trained on modelled basins alone."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from seiscore.filters.coarse_grid import CoarseGrid, Upsampled
from seiscore.filters.networks import network_input, run_network
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Volume, full_box

_WEIGHTS = Path(__file__).with_name("section.onnx")
_STRIDES = 1, 4, 16  # nodes
_SHORTEST, _SHORTEST_SPARSE = 16, 64  # nodes that a section must have, in full and when thinned out


def termination_probability(traces: Volume) -> Volume:
    """From 0 to 1 on the nodes: the most that any inline or crossline shows. Zero where `traces` is NaN.

    A long section is also shown on every fourth node, and so on, as beds that meet at a low angle take long to do so.
    """
    given, result = network_input(traces), np.zeros(traces.shape, np.float32)
    for axis in (0, 1):
        sections, best = np.moveaxis(given, axis, 0), np.moveaxis(result, axis, 0)
        for stride in _STRIDES:
            if sections.shape[1] >= (_SHORTEST if stride == 1 else _SHORTEST_SPARSE * stride):
                found = np.stack(parallel_map(partial(run_network, _WEIGHTS), list(sections[::stride, ::stride])))
                sparse = CoarseGrid(sections.shape[:2], (stride, stride))
                np.maximum(best, Upsampled(found, sparse)[full_box(sections.shape)].clip(0, 1), out=best)
    return result * np.isfinite(traces)
