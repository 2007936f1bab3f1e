"""The one declaration of a stage, and what it is given to run."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

from seiscore.project.manifest import CONDITIONED, CONDITIONING, SEISMIC, SURVEY, VolumeInfo
from seiscore.project.results import Draft, Result
from seiscore.project.store import Store
from seiscore.project.volumes import StoredVolume
from seiscore.project.work import Aspect, Horizon, Work
from seiscore.survey.arrays import Box, Mask, Shape, Surface, Volume
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow.running.blocks import Block, BlockRunner
from seiscore.workflow.running.parameters import build, describe
from seiscore.workflow.running.resources import BlockLayout, Resources, lay_out

P = TypeVar("P")
R = TypeVar("R")


def survey_grid(store: Store) -> WorkingGrid:
    """For `Stage.grid`."""
    return WorkingGrid(store.geometry.shape)


def _no_halo(parameters: object, period: float) -> int:
    return 0


@dataclass(frozen=True, kw_only=True, eq=False)
class Stage(Generic[P]):
    name: str
    title: str
    help: str
    parameters: type[P]
    run: Callable[[Context, P], None]
    needs: tuple[str, ...] | Callable[[P], tuple[str, ...]] = ()
    """The stages whose results it reads besides the conditioning, or a function of the parameters that names them."""
    outputs: tuple[VolumeInfo, ...] = ()
    on_demand: VolumeInfo | None = None
    """A volume that it does not store."""
    compute: Callable[[Store, Result, Mapping[str, Result]], Callable[[Box], Volume]] | None = None
    """Gives any box of that volume, from the stage's result and the sources that it recorded."""
    honours: tuple[Aspect, ...] = ()
    halo: Callable[[P, float], int] = _no_halo
    """Traces that a block needs on each side, from the parameters and the dominant period."""
    block_bytes: float = 32
    """Peak memory for each sample of a block and its halo."""
    survey_bytes: float = 0
    """The least memory for each sample of the survey that its global steps hold."""
    cost: float = 100
    """Processor nanoseconds for each sample, roughly: its weight in the progress of a whole run."""
    automatic: bool = True
    """False for a stage that runs only on request."""
    grid: Callable[[Store], WorkingGrid] | None = None
    """The grid that it works on and writes, if that is not the working grid of the conditioned volume."""
    revision: int = 0
    """Raised whenever later stages can no longer read what it used to store."""

    @property
    def items(self) -> tuple[VolumeInfo, ...]:
        return (*self.outputs, self.on_demand) if self.on_demand else self.outputs

    def chosen(self, store: Store, changes: Mapping[str, object] | None = None) -> P:
        """Its parameters as the project has them, with any `changes`."""
        saved = store.manifest.parameters.get(self.name, {})
        known = {one.name: saved[one.name] for one in describe(self.parameters) if one.name in saved}
        return build(self.parameters, known | dict(changes or {}), self.name)

    def inputs(self, parameters: P) -> tuple[str, ...]:
        first = (SURVEY,) if self.name == CONDITIONING else (SURVEY, CONDITIONING)
        return *first, *(self.needs(parameters) if callable(self.needs) else self.needs)

    def reserved(self, shape: Shape) -> int:
        return int(self.survey_bytes * shape[0] * shape[1] * shape[2])


@dataclass
class Context:
    """A running stage's view of the project."""

    store: Store
    stage: Stage[Any]
    inputs: Mapping[str, Result]
    """The result of each stage that it needs."""
    output: Draft
    """Takes its faults, small arrays and facts, and makes scratch volumes."""
    work: Work
    """The user's work as it stood when the stage began."""
    previous: Result | None
    """Its last result, if only the user's work has changed since: a place to start from."""
    parameters: Any
    resources: Resources
    runner: BlockRunner = field(repr=False)
    surface_of: Callable[[Horizon], Surface] = field(repr=False)
    """Any of the user's surfaces, even one that is pending."""

    @property
    def grid(self) -> WorkingGrid:
        """The shape, the live traces, the period and the blocks are all those of this grid."""
        return self.output.grid

    @property
    def shape(self) -> Shape:
        return self.grid.shape

    @cached_property
    def live(self) -> Mask:
        conditioning = self.inputs.get(CONDITIONING)
        if conditioning and "live" in conditioning.record.archives and not self.stage.grid:
            return conditioning.arrays("live")["live"]
        return self.store.live

    @property
    def period(self) -> float:
        facts = self.inputs[CONDITIONING].facts if CONDITIONING in self.inputs else {}
        return float(facts.get("survey_period" if self.stage.grid else "period") or self.store.period)

    @cached_property
    def _input_volumes(self) -> dict[str, StoredVolume]:
        volumes = {
            item.name: result.volume(item.name)
            for result in self.inputs.values()
            for item in result.items
            if not result.on_demand(item.name)
        }
        # A project of format 1 was interpreted on its seismic as it stood.
        return {CONDITIONED: volumes[SEISMIC]} | volumes

    def volume(self, name: str) -> StoredVolume:
        """A volume of a stage that it needs, or one that it has made itself, on the grid that it is stored on."""
        return (self._input_volumes | self.output.volumes)[name]

    def create(self, name: str) -> StoredVolume:
        """Make one of its declared outputs. `map_blocks` does so for those in `writes` that are not yet made."""
        return self.output.create({item.name: item for item in self.stage.outputs}[name])

    @property
    def halo(self) -> int:
        return self.stage.halo(self.parameters, self.period)

    def layout(self, *, halo: int | None = None, block_bytes: float | None = None) -> BlockLayout:
        """The blocks that `map_blocks` uses. They do not depend on the number of threads."""
        halo = self.halo if halo is None else halo
        block_bytes = block_bytes or self.stage.block_bytes
        return lay_out(self.shape, halo, block_bytes, self.resources, reserved=self.stage.reserved(self.shape))

    def map_blocks(
        self,
        function: Callable[..., R],
        *arguments: object,
        writes: Sequence[str] = (),
        halo: int | None = None,
        block_bytes: float | None = None,
        boxes: Sequence[Box] | None = None,
    ) -> list[R]:
        """`function(block, *arguments)` for each `Block`, in order, on threads or on the cluster.

        `function` is at the top level of a module, and its arguments and result are small enough to send to another
        machine. It writes every volume in `writes`. Give `boxes` to visit only those, as when sampling the survey.
        """
        for name in writes:
            if name not in self.output.volumes:
                self.create(name)
        layout = self.layout(halo=halo, block_bytes=block_bytes)
        volumes = self._input_volumes | self.output.volumes
        blocks = [
            Block.of(box, layout.halo, self.live, self.period, volumes)
            for box in (layout.boxes if boxes is None else boxes)
        ]
        largest = max([block.live.size for block in blocks], default=0) * self.shape[2]
        needed = max(int(largest * (block_bytes or self.stage.block_bytes)), 1)
        at_once = layout.at_once if boxes is None else max(layout.at_once * layout.block_memory // needed, 1)
        return self.runner.map(function, blocks, arguments, at_once=at_once)
