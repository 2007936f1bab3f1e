"""The probes of a stored volume: gathering them block by block, and keeping them for the next stage."""

from __future__ import annotations

import numpy as np

from seiscore.chronology.probes import Probes, gather_probes, probe_box, probe_stride
from seiscore.project.results import Draft, Result
from seiscore.survey.arrays import Box, Floats, Mask, Volume
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context

_ARCHIVE = "probes"


def _probe_block(block: Block, name: str, live: Mask, stride: int) -> tuple[Box, tuple[Volume, Floats]]:
    traces, tensors = probe_box(block.volumes[name], live, block.box, stride=stride, period=block.period)
    return block.box, (traces, tensors)


def probe(context: Context, name: str) -> Probes:
    stride = probe_stride(context.shape, context.memory)
    parts = context.map_blocks(_probe_block, name, context.live, stride, halo=stride, block_bytes=28)
    return gather_probes(context.shape, parts, stride=stride, period=context.period)


def save_probes(output: Draft, probes: Probes, draft: Volume) -> None:
    arrays = {"traces": probes.traces, "tensors": probes.tensors, "draft": draft, "stride": np.array([probes.stride])}
    output.save_arrays(_ARCHIVE, arrays)


def read_probes(result: Result, period: float) -> tuple[Probes, Volume]:
    """The probes, and their draft ages."""
    arrays = result.arrays(_ARCHIVE)
    return Probes(int(arrays["stride"][0]), period, arrays["traces"], arrays["tensors"]), arrays["draft"]
