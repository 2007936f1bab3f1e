"""Fault likelihood, strike and dip."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace

import numpy as np

from seiscore.faults.evidence.likelihood import halo, scan_mismatch
from seiscore.faults.evidence.mismatch import reflector_mismatch
from seiscore.project.manifest import CONDITIONED, Item
from seiscore.project.volumes import Encoding
from seiscore.survey.arrays import Floats, Volume
from seiscore.survey.geometry import Geometry
from seiscore.workflow.parameters import parameter
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context, Stage
from seiscore.workflow.stages.slopes import read_slopes

_OUTPUTS = (
    Item("fault-likelihood", "Fault likelihood", "score", range=(0, 1), encoding=Encoding("uint8", every=2)),
    Item("fault-strike", "Fault strike", "cyclic", "degrees", (0, 360), Encoding("uint8", 360, every=2, blend=False)),
    Item(
        "fault-dip", "Fault dip on the grid", "angle", "degrees", (45, 90), Encoding("uint8", 90, every=2, blend=False)
    ),
)
_STEPS_A_DEGREE = 20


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


def _working_geometry(context: Context) -> Geometry:
    geometry, (rows, columns) = context.store.geometry, context.grid.traces
    return replace(
        geometry,
        inline_vector=(rows * geometry.inline_vector[0], rows * geometry.inline_vector[1]),
        crossline_vector=(columns * geometry.crossline_vector[0], columns * geometry.crossline_vector[1]),
    )


def _to_north_east(geometry: Geometry) -> Floats:
    return np.array([geometry.inline_vector, geometry.crossline_vector]).T[::-1]


def _turned(strike: Volume, matrix: Floats) -> Volume:
    """Strikes in another frame, with the fault still dipping towards strike + 90 degrees."""
    angles = np.radians(np.arange(360 * _STEPS_A_DEGREE + 1) / _STEPS_A_DEGREE)
    first, second = np.sign(np.linalg.det(matrix)) * matrix @ [np.cos(angles), np.sin(angles)]
    table = (np.degrees(np.arctan2(second, first)) % 360).astype(np.float32)
    return np.stack([table.take((line * _STEPS_A_DEGREE + 0.5).astype(np.intp)) for line in strike])


def _in_block(block: Block, parameters: Parameters, geometry: Geometry) -> None:
    seismic = block.read(CONDITIONED)
    mismatch = reflector_mismatch(seismic, read_slopes(block), block.live, period=block.period)
    likelihood, strike, dip = scan_mismatch(mismatch, seismic, block.live, **asdict(parameters))
    azimuth = _turned(strike[block.inner], _to_north_east(geometry))
    for item, values in zip(_OUTPUTS, (likelihood, azimuth, dip), strict=True):
        block.write(item.name, values)


def _run(context: Context, parameters: Parameters) -> None:
    context.map_blocks(_in_block, parameters, _working_geometry(context), writes=[item.name for item in _OUTPUTS])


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
