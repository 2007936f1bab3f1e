"""Attributes of the interpreted volume and of RGT, each a stage that runs on request."""

from __future__ import annotations

from dataclasses import dataclass

from seiscore.chronology.stratal import blend_periods
from seiscore.mapping.attributes import complex_trace, spectral_band, thinning
from seiscore.project.indexing import LazyVolume
from seiscore.project.manifest import Item
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow import inputs
from seiscore.workflow.derived import on_survey_grid
from seiscore.workflow.masking import Masked
from seiscore.workflow.parameters import NoParameters, parameter
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.stage import Context, Stage, survey_grid
from seiscore.workflow.stages.conditioning import interpreted_volume

_COMPLEX = (
    Item("envelope", "Envelope", "score"),
    Item("instantaneous-phase", "Instantaneous phase", "cyclic", "degrees", (-180.0, 180.0)),
    Item("instantaneous-frequency", "Instantaneous frequency", "score", "cycles per 1000 of Z"),
    Item("sweetness", "Sweetness", "score"),
)
_BANDS = tuple(
    Item(f"band-{name}", f"{name.capitalize()} spectral band", "score") for name in ("low", "middle", "high")
)
_HERTZ = "Hz, or cycles per 1000 of depth"


@dataclass(frozen=True)
class BandParameters:
    low: float | None = parameter(None, "The lowest band's frequency.", unit=_HERTZ, low=0.1, high=5000)
    middle: float | None = parameter(None, "By default, the dominant frequency.", unit=_HERTZ, low=0.1, high=5000)
    high: float | None = parameter(None, "The highest band's frequency.", unit=_HERTZ, low=0.1, high=5000)


def _source(context: Context) -> Masked:
    return interpreted_volume(context, inputs.levels(context.store, inputs.interpreted(context.store)))


def _complex_in_block(block: Block, source: Masked, rate: float) -> None:
    found = complex_trace(source[block.outer], block.period)
    in_hertz = found._replace(frequency=found.frequency * rate, sweetness=found.sweetness / rate**0.5)
    for item, values in zip(_COMPLEX, in_hertz, strict=True):
        block.write(item.name, values)


def _run_complex(context: Context, _: NoParameters) -> None:
    rate = 1000 / context.store.geometry.z.step
    context.map_blocks(_complex_in_block, _source(context), rate, writes=[item.name for item in _COMPLEX])


def _bands_in_block(block: Block, source: Masked, frequencies: list[float]) -> None:
    seismic = source[block.outer]
    for item, frequency in zip(_BANDS, frequencies, strict=True):
        block.write(item.name, spectral_band(seismic, frequency))


def _run_bands(context: Context, parameters: BandParameters) -> None:
    rate, given = 1000 / context.store.geometry.z.step, (parameters.low, parameters.middle, parameters.high)
    if max(own or 0 for own in given) > rate / 2:
        raise SeiscoreError(f"A spectral band lies above Nyquist. Give frequencies under {rate / 2:g}.")
    frequencies = [
        own / rate if own else 1 / usual for own, usual in zip(given, blend_periods(context.period), strict=True)
    ]
    context.map_blocks(_bands_in_block, _source(context), frequencies, writes=[item.name for item in _BANDS])


def _thinning_in_block(block: Block, rgt: LazyVolume, source: Masked) -> None:
    block.write("thinning", thinning(rgt[block.outer]) + 0 * source[block.outer])


def _run_thinning(context: Context, _: NoParameters) -> None:
    solved = context.inputs["rgt"]
    rgt = on_survey_grid(solved.volume("rgt"), solved.items[0], solved.grid, context.store.live)
    context.map_blocks(_thinning_in_block, rgt, _source(context), writes=["thinning"])


COMPLEX_TRACE = Stage(
    name="complex-trace",
    title="Complex trace",
    help="Envelope, instantaneous phase and frequency, and sweetness, which is high on thick, bright sands.",
    parameters=NoParameters,
    run=_run_complex,
    outputs=_COMPLEX,
    block_bytes=80,
    automatic=False,
    grid=survey_grid,
)
SPECTRAL_BANDS = Stage(
    name="spectral-bands",
    title="Spectral bands",
    help="The envelope of three bands of frequency. A bed is brightest in the band that it tunes.",
    parameters=BandParameters,
    run=_run_bands,
    outputs=_BANDS,
    block_bytes=50,
    automatic=False,
    grid=survey_grid,
)
THINNING = Stage(
    name="thinning",
    title="Thinning",
    help="How fast age passes with depth, as a power of two. It is high where beds thin, condense or are missing.",
    parameters=NoParameters,
    run=_run_thinning,
    needs=("rgt",),
    outputs=(Item("thinning", "Thinning", "score", "halvings"),),
    block_bytes=40,
    automatic=False,
    grid=survey_grid,
)
