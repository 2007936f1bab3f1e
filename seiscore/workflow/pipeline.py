"""The stages in their order, and the parameters that a project has chosen for them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any, TypeAlias

from seiscore.project.manifest import ADDED
from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow import inputs
from seiscore.workflow.parameters import build, describe
from seiscore.workflow.stage import Stage
from seiscore.workflow.stages import (
    attributes,
    coarse_grid,
    coherence,
    conditioning,
    discontinuities,
    fault_likelihood,
    fault_probability,
    faults,
    rgt,
    slopes,
    throws,
    unconformities,
    unfaulting,
    wheeler,
)

Choices: TypeAlias = Mapping[str, Mapping[str, object]]
"""Parameter values by stage and name."""

_IN_ORDER = (
    conditioning,
    slopes,
    fault_likelihood,
    fault_probability,
    faults,
    throws,
    unfaulting,
    coarse_grid,
    unconformities,
    rgt,
    wheeler,
    coherence,
    discontinuities,
)
_ATTRIBUTES = attributes.COMPLEX_TRACE, attributes.SPECTRAL_BANDS, attributes.THINNING
_ALL: tuple[Stage[Any], ...] = (*(module.STAGE for module in _IN_ORDER), *_ATTRIBUTES)
STAGES: dict[str, Stage[Any]] = {stage.name: stage for stage in _ALL}
AUTOMATIC = tuple(name for name, stage in STAGES.items() if stage.automatic)


def stage_named(name: str) -> Stage[Any]:
    if name not in STAGES:
        raise SeiscoreError(f"There is no stage {name!r}. The stages are: {', '.join(STAGES)}.")
    return STAGES[name]


def chosen(store: Store, name: str) -> Any:
    """The stage's parameter dataclass as the project has it."""
    return build(stage_named(name).parameters, _saved(store, name), name)


def choose(store: Store, choices: Choices) -> None:
    """Change some parameters and keep the rest. Nothing changes unless every value is allowed."""
    built = {
        name: build(stage_named(name).parameters, _saved(store, name) | dict(values), name)
        for name, values in choices.items()
    }
    for name, parameters in built.items():
        for need in STAGES[name].inputs(parameters):
            if need.startswith(ADDED):
                inputs.result_of(store, need.removeprefix(ADDED))
    for name, parameters in built.items():
        store.choose_parameters(name, asdict(parameters))


def reset(store: Store, targets: Iterable[str]) -> None:
    """Return the `targets`, and the stages behind them, to their default parameters."""
    for stage, defaults in with_parameters(targets, {}).items():
        store.choose_parameters(stage.name, asdict(defaults))


def leading_to(store: Store, targets: Iterable[str]) -> list[Stage[Any]]:
    """The `targets` and every stage behind them, in the order in which they run."""
    return list(with_parameters(targets, {name: _saved(store, name) for name in STAGES}))


def with_parameters(targets: Iterable[str], choices: Choices) -> dict[Stage[Any], Any]:
    """The same before there is a project, each with its defaults changed by `choices`."""
    wanted, built = list(targets), {}
    for name in wanted:
        built[name] = build(stage_named(name).parameters, choices.get(name, {}), name)
        wanted += [need for need in STAGES[name].inputs(built[name]) if need in STAGES and need not in wanted]
    return {stage: built[name] for name, stage in STAGES.items() if name in built}


def _saved(store: Store, name: str) -> dict[str, object]:
    saved = store.manifest.parameters.get(name, {})
    return {p.name: saved[p.name] for p in describe(stage_named(name).parameters) if p.name in saved}
