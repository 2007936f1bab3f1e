"""Fault likelihood, strike and dip."""

from __future__ import annotations

from dataclasses import asdict, dataclass

import numpy as np

from seiscore.faults.evidence.azimuth import strike_azimuth
from seiscore.faults.evidence.likelihood import halo, scan_mismatch
from seiscore.faults.evidence.mismatch import reflector_mismatch
from seiscore.project.manifest import CONDITIONED, VolumeInfo
from seiscore.project.volumes import Encoding
from seiscore.survey.arrays import Floats
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import parameter
from seiscore.workflow.running.stage import Context, Stage
from seiscore.workflow.volumes.stages.slopes import read_slopes

_OUTPUTS = (
    VolumeInfo("fault-likelihood", "Fault likelihood", "score", range=(0, 1), encoding=Encoding("uint8", every=2)),
    VolumeInfo(
        "fault-strike", "Fault strike", "cyclic", "degrees", (0, 360), Encoding("uint8", 360, every=2, blend=False)
    ),
    VolumeInfo(
        "fault-dip", "Fault dip on the grid", "angle", "degrees", (45, 90), Encoding("uint8", 90, every=2, blend=False)
    ),
)


@dataclass(frozen=True)
class Parameters:
    least_dip: float = parameter(
        55.0, "The flattest fault sought, counting a sample as long as a trace.", unit="degrees", low=20, high=90
    )
    length: float = parameter(
        11.0, "The window along strike. Shorten it for tightly curved faults.", unit="traces", low=3, high=41
    )
    height: float = parameter(
        3.5, "The window down dip. Lengthen it for noisy data with tall faults.", unit="periods", low=1, high=12
    )


def _in_block(block: Block, parameters: Parameters, steps: Floats) -> None:
    seismic = block.read(CONDITIONED)
    mismatch = reflector_mismatch(seismic, read_slopes(block), block.live, period=block.period)
    likelihood, strike, dip = scan_mismatch(mismatch, seismic, block.live, **asdict(parameters))
    azimuth = strike_azimuth(strike[block.inner], steps)
    for item, values in zip(_OUTPUTS, (likelihood, azimuth, dip), strict=True):
        block.write(item.name, values)


def _run(context: Context, parameters: Parameters) -> None:
    geometry = context.store.geometry
    steps = np.array([geometry.inline_vector, geometry.crossline_vector]) * np.array(context.grid.traces)[:, None]
    context.map_blocks(_in_block, parameters, steps, writes=[item.name for item in _OUTPUTS])


STAGE = Stage(
    name="fault-likelihood",
    title="Fault likelihood",
    help="How fault-like each sample is, and the strike and dip of the plane that makes it so.",
    parameters=Parameters,
    run=_run,
    needs=("slopes",),
    outputs=_OUTPUTS,
    halo=lambda parameters, period: halo(period=period, **asdict(parameters)),
    block_bytes=44,
    cost=350,
)
