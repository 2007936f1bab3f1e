"""The stages in their order, and the parameters that a project has chosen for them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any, TypeAlias

from seiscore.project.manifest import ADDED
from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.running.parameters import build
from seiscore.workflow.running.stage import Stage
from seiscore.workflow.subjects import SUBJECTS
from seiscore.workflow.volumes import inputs

Choices: TypeAlias = Mapping[str, Mapping[str, object]]
"""Parameter values by stage and name."""

_LAST = "coherence", "discontinuities", "complex-trace", "spectral-bands", "thinning"
"""No automatic stage needs these."""
_ALL = [stage for subject in SUBJECTS for stage in subject.stages()]
_ALL.sort(key=lambda stage: _LAST.index(stage.name) if stage.name in _LAST else -1)
STAGES: dict[str, Stage[Any]] = {stage.name: stage for stage in _ALL}
AUTOMATIC = tuple(name for name, stage in STAGES.items() if stage.automatic)


def stage_named(name: str) -> Stage[Any]:
    if name not in STAGES:
        raise SeiscoreError(f"There is no stage {name!r}. The stages are: {', '.join(STAGES)}.")
    return STAGES[name]


def chosen(store: Store, name: str) -> Any:
    """The stage's parameter dataclass as the project has it."""
    return stage_named(name).chosen(store)


def choose(store: Store, choices: Choices) -> None:
    """Change some parameters and keep the rest. Nothing changes unless every value is allowed."""
    built = {name: stage_named(name).chosen(store, values) for name, values in choices.items()}
    for name, parameters in built.items():
        for need in STAGES[name].inputs(parameters):
            if need.startswith(ADDED):
                inputs.result_of(store, need.removeprefix(ADDED))
    store.choose_parameters({name: asdict(parameters) for name, parameters in built.items()})


def reset(store: Store, targets: Iterable[str]) -> None:
    """Return the `targets`, and the stages behind them, to their default parameters."""
    store.choose_parameters({stage.name: asdict(defaults) for stage, defaults in with_parameters(targets, {}).items()})


def leading_to(store: Store, targets: Iterable[str]) -> list[Stage[Any]]:
    """The `targets` and every stage behind them, in the order in which they run."""
    return list(with_parameters(targets, {name: asdict(chosen(store, name)) for name in STAGES}))


def with_parameters(targets: Iterable[str], choices: Choices) -> dict[Stage[Any], Any]:
    """The same before there is a project, each with its defaults changed by `choices`."""
    wanted, built = list(targets), {}
    for name in wanted:
        built[name] = build(stage_named(name).parameters, choices.get(name, {}), name)
        wanted += [need for need in STAGES[name].inputs(built[name]) if need in STAGES and need not in wanted]
    return {stage: built[name] for name, stage in STAGES.items() if name in built}
