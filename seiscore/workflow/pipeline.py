"""The stages in their order, and the parameters that a project has chosen for them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any, TypeAlias

from seiscore.project.manifest import SURVEY
from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.parameters import build, describe
from seiscore.workflow.stage import Stage
from seiscore.workflow.stages import (
    coherence,
    discontinuities,
    fault_likelihood,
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
    slopes,
    fault_likelihood,
    faults,
    throws,
    unfaulting,
    unconformities,
    rgt,
    wheeler,
    coherence,
    discontinuities,
)
STAGES: dict[str, Stage[Any]] = {module.STAGE.name: module.STAGE for module in _IN_ORDER}
AUTOMATIC = tuple(name for name, stage in STAGES.items() if stage.automatic)


def stage_named(name: str) -> Stage[Any]:
    if name not in STAGES:
        raise SeiscoreError(f"There is no stage {name!r}. The stages are: {', '.join(STAGES)}.")
    return STAGES[name]


def chosen(store: Store, name: str) -> Any:
    """The stage's parameter dataclass as the project has it."""
    declaration, saved = stage_named(name).parameters, store.manifest.parameters.get(name, {})
    return build(declaration, {p.name: saved[p.name] for p in describe(declaration) if p.name in saved}, name)


def choose(store: Store, choices: Choices) -> None:
    """Change some parameters and keep the rest. Nothing changes unless every value is allowed."""
    built = {
        name: build(stage_named(name).parameters, asdict(chosen(store, name)) | dict(values), name)
        for name, values in choices.items()
    }
    for name, parameters in built.items():
        store.choose_parameters(name, asdict(parameters))


def reset(store: Store, targets: Iterable[str]) -> None:
    """Return the `targets`, and the stages behind them, to their default parameters."""
    for name in (targets := list(targets)):
        store.choose_parameters(name, asdict(stage_named(name).parameters()))
    for stage in leading_to(store, targets):
        store.choose_parameters(stage.name, asdict(stage.parameters()))


def leading_to(store: Store, targets: Iterable[str]) -> list[Stage[Any]]:
    """The `targets` and every stage behind them, in the order in which they run."""
    wanted = list(targets)
    for name in wanted:
        wanted += [need for need in stage_named(name).inputs(chosen(store, name)) if need not in (SURVEY, *wanted)]
    return [stage for name, stage in STAGES.items() if name in wanted]
