"""The volumes that stages only describe, computed as they are read from the results that the stage was given."""

from __future__ import annotations

from dataclasses import replace

from seiscore.project.manifest import CONDITIONED, CONDITIONING, SURVEY
from seiscore.project.results import display_range
from seiscore.workflow.running.stage import Context
from seiscore.workflow.volumes import inputs


def offer(context: Context, *stages: str, samples: int | None = None) -> None:
    """Declare a stage's volume on demand, computed from the interpreted volume and the results of `stages`."""
    store, info = context.store, context.stage.on_demand
    assert info
    key = inputs.key_of(inputs.interpreted(store))
    sources = {name: context.inputs[name] for name in (SURVEY, CONDITIONING, *stages)} | {key: store.require(key)}
    limits = sources[key].items[0].range
    if info.frame != "wheeler" and inputs.interpreted_signal(store).impedance:
        limits = display_range(context.volume(CONDITIONED), info)
    context.output.offer(replace(info, range=limits), sources, samples=samples)
