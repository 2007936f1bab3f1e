"""Running the small U-Nets that ship with the package, through ONNX Runtime."""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from seiscore.filters.balance import balance
from seiscore.runtime import progress
from seiscore.survey.arrays import Volume

_PERIOD = 8.0  # samples: about that of the working grid, and fixed so that the input is scaled as in training
_GAIN_WINDOW = 3.0  # periods
_CLIP = 4.0  # times the local RMS
_CELL = {2: 32, 3: 16}  # by dimensions, in samples: the coarsest cell, to a multiple of which the input is padded
_TALLEST = {2: 2048, 3: 256}  # samples that are answered for at once; two cells more are shown above and below


def network_input(seismic: Volume) -> Volume:
    """`seismic` as the networks take it: balanced, clipped, and zero where it is NaN."""
    balanced = balance(seismic, period=_PERIOD, window=_GAIN_WINDOW)
    return balanced.clip(-_CLIP, _CLIP, out=balanced)


def run_network(weights: Path, given: Volume) -> Volume:
    """The probability at each sample of a section or a volume from `network_input`."""
    result, count = np.empty_like(given), given.shape[-1]
    cell, tallest = _CELL[given.ndim], _TALLEST[given.ndim]
    for top in range(0, count, tallest):
        progress.checkpoint()
        first = max(top - 2 * cell, 0)
        part = given[..., first : top + tallest + 2 * cell]
        padded = np.pad(part, [(0, -length % cell) for length in part.shape])
        found = _session(weights).run(None, {"seismic": padded[None, None]})[0][0, 0]
        kept = min(tallest, count - top)
        result[..., top : top + kept] = found[tuple(map(slice, part.shape))][..., top - first : top - first + kept]
    return result


@cache
def _session(weights: Path) -> Any:
    # The official builds of ONNX Runtime report to their maker unless they are told not to before they load.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # One thread a tile: the sums are then the same on any number of threads.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False
    return onnxruntime.InferenceSession(weights.read_bytes(), options, providers=["CPUExecutionProvider"])
