"""Attributes of the interpreted volume and of RGT, each a stage that runs on request."""

from __future__ import annotations

from dataclasses import dataclass

from seiscore.chronology.stratal import blend_periods
from seiscore.conditioning.masking import Masked
from seiscore.mapping.attributes import complex_trace, spectral_band
from seiscore.project.manifest import VolumeInfo
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.running.blocks import Block
from seiscore.workflow.running.parameters import NoParameters, parameter
from seiscore.workflow.running.stage import Context, Stage, survey_grid
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.stages.conditioning import interpreted_volume

_COMPLEX = (
    VolumeInfo("envelope", "Envelope", "score"),
    VolumeInfo("instantaneous-phase", "Instantaneous phase", "cyclic", "degrees", (-180.0, 180.0)),
    VolumeInfo("instantaneous-frequency", "Instantaneous frequency", "score", "cycles per 1000 of Z"),
    VolumeInfo("sweetness", "Sweetness", "score"),
)
_BANDS = tuple(
    VolumeInfo(f"band-{name}", f"{name.capitalize()} spectral band", "score") for name in ("low", "middle", "high")
)
_HERTZ = "Hz, or cycles per 1000 of depth"


@dataclass(frozen=True)
class BandParameters:
    low: float | None = parameter(None, "The lowest band's frequency.", unit=_HERTZ, low=0.1, high=5000)
    middle: float | None = parameter(None, "By default, the dominant frequency.", unit=_HERTZ, low=0.1, high=5000)
    high: float | None = parameter(None, "The highest band's frequency.", unit=_HERTZ, low=0.1, high=5000)


def source_of(context: Context) -> Masked:
    return interpreted_volume(context, inputs.levels(context.store, inputs.interpreted(context.store)))


def _complex_in_block(block: Block, source: Masked, rate: float) -> None:
    found = complex_trace(source[block.outer], block.period)
    in_hertz = found._replace(frequency=found.frequency * rate, sweetness=found.sweetness / rate**0.5)
    for item, values in zip(_COMPLEX, in_hertz, strict=True):
        block.write(item.name, values)


def _run_complex(context: Context, _: NoParameters) -> None:
    rate = 1000 / context.store.geometry.z.step
    context.map_blocks(_complex_in_block, source_of(context), rate, writes=[item.name for item in _COMPLEX])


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
    context.map_blocks(_bands_in_block, source_of(context), frequencies, writes=[item.name for item in _BANDS])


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
