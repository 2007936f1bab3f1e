from dataclasses import dataclass
from typing import Literal

import pytest

from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.planning.pipeline import STAGES
from seiscore.workflow.running.parameters import build, describe, parameter


@dataclass(frozen=True)
class Example:
    width: float = parameter(2.0, "Wide.", unit="traces", low=1, high=9)
    passes: int = parameter(3, "Many.", low=1)
    floor: float | None = parameter(None, "Low.")
    method: Literal["quick", "slow"] = parameter("quick", "How.")
    tidy_up: bool = parameter(True, "Whether.")


def test_a_declaration_describes_itself():
    assert [(p.label, p.type, p.allowed) for p in describe(Example)] == [
        ("Width", float, "a number from 1 to 9"),
        ("Passes", int, "a whole number from 1"),
        ("Floor", float, "a number, or auto"),
        ("Method", str, "one of quick, slow"),
        ("Tidy up", bool, "true or false"),
    ]


def test_values_take_the_declared_type():
    built = build(Example, {"width": 3, "passes": 4.0, "floor": "auto", "method": "slow"}, "example")
    assert repr(built) == repr(Example(3.0, 4, None, "slow"))


@pytest.mark.parametrize(
    "values",
    [
        {"width": 10},
        {"width": None},
        {"width": True},
        {"floor": float("nan")},
        {"passes": 1.5},
        {"passes": 10**400},
        {"method": "fast"},
        {"tidy_up": 1},
        {"height": 1},
    ],
)
def test_a_wrong_value_is_refused_by_name(values):
    with pytest.raises(SeiscoreError, match=next(iter(values))):
        build(Example, values, "example")


@pytest.mark.parametrize("stage", STAGES.values(), ids=list(STAGES))
def test_each_stage_allows_its_own_defaults_and_needs_only_earlier_stages(stage):
    for described in describe(stage.parameters):
        assert described.checked(described.default, stage.name) == described.default
    earlier = list(STAGES)[: list(STAGES).index(stage.name)]
    assert set(stage.inputs(stage.parameters())) <= {"survey", *earlier}
