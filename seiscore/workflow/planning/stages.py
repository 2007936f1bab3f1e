"""A survey's stages, as the window, the command and scripts run them."""

from __future__ import annotations

from functools import partial

from seiscore.project.store import Store
from seiscore.workflow.planning import pipeline, preview, recipes, runner


class Stages:
    """Each is the function of that name, on this survey."""

    def __init__(self, store: Store) -> None:
        self.chosen, self.choose = partial(pipeline.chosen, store), partial(pipeline.choose, store)
        self.reset, self.preview = partial(pipeline.reset, store), partial(preview.preview, store)
        self.plan, self.run = partial(runner.plan, store), partial(runner.run, store)
        self.command_line = partial(recipes.command_line, store)
        self.write_parameter_file = partial(recipes.write_parameter_file, store=store)
