"""Running the small U-Nets that ship with the package, through ONNX Runtime."""

from __future__ import annotations

import os
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from seiscore.filters.balance import balance
from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel, parallel_map
from seiscore.survey.arrays import Floats, Integers, Volume

INPUT_STEPS, LOGIT_STEPS = 30, 12
"""The network for volumes takes and gives bytes centred on 128: so many to the local RMS, and to a unit of log odds."""

_PROBABILITIES = (1 / (1 + np.exp((128 - np.arange(256)) / LOGIT_STEPS))).astype(np.float32)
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
    """The probability at each sample of a section or a volume from `network_input`.

    It is the mean of two answers, one for the data turned round and of the other polarity, as their errors differ.
    """
    last = given.ndim - 2
    views = given, np.negative(np.flip(given.swapaxes(0, last), 0), order="C")
    # A line is often one tile, which would leave a thread idle. Two volumes at once would take too much memory.
    straight, turned = parallel_map(partial(_answer, weights), views, threads=1 if last else None)
    return (straight + np.flip(turned, 0).swapaxes(0, last)) / np.float32(2)


def _answer(weights: Path, given: Volume) -> Volume:
    result, count = np.empty_like(given), given.shape[-1]
    cell, tallest = _CELL[given.ndim], _TALLEST[given.ndim]
    for top in range(0, count, tallest):
        progress.checkpoint()
        first = max(top - 2 * cell, 0)
        part = given[..., first : top + tallest + 2 * cell]
        found = (_on_section if given.ndim == 2 else _in_volume)(_session(weights), part)
        result[..., top : top + tallest] = found[..., top - first : top - first + tallest]
    return result


def _on_section(session: Any, given: Volume) -> Volume:
    padded = np.pad(given, [(0, -length % _CELL[2]) for length in given.shape])
    return session.run(None, {"seismic": padded[None, None]})[0][0, 0, : given.shape[0], : given.shape[1]]


def _in_volume(session: Any, given: Volume) -> Volume:
    """The eight samples of each cell of 2 × 2 × 2 are the channels of the input, and of the output."""
    cells = np.full([*((length + -length % _CELL[3]) // 2 for length in given.shape), 8], 128, np.uint8)
    found = np.empty(given.shape, np.float32)
    _fold(np.ascontiguousarray(given), cells)
    _unfold(session.run(None, {"seismic": cells})[0], _PROBABILITIES, found)
    return found


@kernel
def _fold(given: Volume, cells: Integers) -> None:
    for i in range(given.shape[0]):
        for j in range(given.shape[1]):
            trace, out, first = given[i, j], cells[i // 2, j // 2], i % 2 * 4 + j % 2 * 2
            for t in range(len(trace)):
                out[t >> 1, first + (t & 1)] = np.int32(trace[t] * np.float32(INPUT_STEPS) + np.float32(128.5))


@kernel
def _unfold(cells: Integers, table: Floats, found: Volume) -> None:
    for i in range(found.shape[0]):
        for j in range(found.shape[1]):
            out, trace, first = found[i, j], cells[i // 2, j // 2], i % 2 * 4 + j % 2 * 2
            for t in range(len(out)):
                out[t] = table[trace[t >> 1, first + (t & 1)]]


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
