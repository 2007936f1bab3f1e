"""Training the fault classifier on the drawn sticks. The sections show it at once, and the stages follow."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from seiscore.project.work import CLASSIFIER, KeptItem, point_list
from seiscore.workflow.faults.training import LEARNT, NEEDS
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.history import History
from seiscore_app.window.state.layers import Layers
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.runs import Runs
from seiscore_app.window.state.tasks import Task, Tasks


class Trainer:
    def __init__(
        self, survey: Survey, history: History, layers: Layers, runs: Runs, tasks: Tasks, messages: Messages
    ) -> None:
        self._survey, self._history, self._layers = survey, history, layers
        self._runs, self._tasks, self._messages = runs, tasks, messages
        self._followed = survey.work.digest(CLASSIFIER)
        self._following: Task | None = None
        history.changed.connect(self._follow)

    def train(self) -> None:
        """The sticks on the sections join the classifier's picks."""
        sticks = self._history.work.sticks

        def done(outcome: tuple[KeptItem, str, list[str]]) -> None:
            classifier, account, warnings = outcome
            work = self._history.work.with_kept(classifier)
            self._layers.prefer(LEARNT.name, {"visible": True})
            left = tuple(stick for stick in work.sticks if stick not in sticks)
            self._history.do("train the fault classifier", replace(work, sticks=left))
            self._follow(again=True)
            (self._messages.warn if warnings else self._messages.say)(" ".join([account, *warnings]))

        self._stop_following()
        if self._survey.stages.plan(NEEDS):
            self._runs.run(NEEDS, quiet=True)
        self._tasks.start("Training", lambda: self._survey.training.trained(sticks), done)

    def take_up_picks(self) -> None:
        """Make sticks of the classifier's picks again, to be corrected and trained on."""
        with self._messages.catching():
            work, picks = self._history.work, tuple(map(point_list, self._survey.training.picks()))
            if work.redrawn or not picks:
                busy = "Apply the sticks to their fault, or discard them, first."
                self._messages.warn(busy if picks else "This classifier has no picks on this survey. Draw some.")
                return
            without = work.with_kept(self._survey.training.without_picks())
            self._history.do("edit the training picks", replace(without, sticks=(*picks, *work.sticks)))

    def load(self, path: Path) -> None:
        with self._messages.catching():
            work = self._history.work.with_kept(self._survey.training.loaded(path))
            self._layers.prefer(LEARNT.name, {"visible": True})
            self._history.do("load a fault classifier", work)

    def save(self, path: Path) -> None:
        with self._messages.catching():
            self._survey.training.save(path)
            self._messages.say(f"Saved the classifier in {path}")

    def forget(self) -> None:
        self._history.do("forget the fault classifier", self._survey.training.forgotten())

    def _stop_following(self) -> None:
        if self._following:
            self._following.cancel.set()
        self._following = None

    def _follow(self, *, again: bool = False) -> None:
        before, self._followed = self._followed, self._survey.work.digest(CLASSIFIER)
        if before != self._followed or (again and not self._following):
            self._stop_following()
            self._following = self._runs.run(["wheeler" if self._survey.volumes.has("rgt") else "faults"], quiet=True)
