"""Running stages, and the state of each."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.runtime.compiling import announced
from seiscore.runtime.errors import Cancelled
from seiscore.survey.arrays import Box
from seiscore.workflow.planning import pipeline, runner
from seiscore.workflow.planning.preview import Preview
from seiscore.workflow.running.resources import Resources, default_memory
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.messages import Messages, explained, first_of
from seiscore_app.window.state.tasks import Task, Tasks

T = TypeVar("T")


class Runs(QObject):
    changed = pyqtSignal()
    """The state or the parameters of some stage."""
    finished = pyqtSignal(str)
    """This stage has a new result."""
    previewed = pyqtSignal(Preview)

    def __init__(self, survey: Survey, tasks: Tasks, messages: Messages, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._survey, self._tasks, self._messages = survey, tasks, messages
        self.memory: int | None = None
        """The budget in bytes; None is a share of what is free."""
        self.scheduler = ""
        self.progress: runner.Progress | None = None
        """Of the stages that are running."""
        self.failures: dict[str, str] = {}
        self._due: list[str] = []
        tasks.changed.connect(self.changed)
        self.finished.connect(self.changed)

    def state(self, stage: str) -> str:
        """One of "not run", "stale", "waiting", "running", "done", "failed" and "damaged"."""
        due = self._due
        if stage in due:
            return "running" if stage == due[0] else "waiting"
        return "failed" if stage in self.failures else self._survey.state(stage)

    @property
    def up_to_date(self) -> bool:
        return not self._survey.stages.plan()

    def choose(self, choices: pipeline.Choices) -> None:
        with self._messages.catching():
            self._survey.stages.choose(choices)
        self.changed.emit()

    def run(self, targets: Iterable[str] = pipeline.AUTOMATIC, *, force: bool = False, quiet: bool = False) -> Task:
        """Bring `targets` up to date, after any task that is running."""
        targets = list(targets)
        title = pipeline.STAGES[targets[0]].title if len(targets) == 1 else "Interpretation"

        def work() -> tuple[list[str], list[str]]:
            self._due = [stage.name for stage in self._survey.stages.plan(targets, force=force)]
            self.failures = {}
            self.changed.emit()
            resources = Resources(self.memory or default_memory(), self.scheduler or None)
            try:
                ran = self._watched(self._survey.stages.run, targets, force=force, resources=resources)
                return ran, self._survey.items.cautions() if ran and not quiet else []
            except Cancelled:
                raise
            except Exception as error:
                self.failures = {stage: explained(error) for stage in self._due[:1]}
                raise
            finally:
                self._due = []

        def done(outcome: tuple[list[str], list[str]]) -> None:
            if cautions := outcome[1]:
                self._messages.warn(f"{title} finished. {first_of(cautions)}")
            else:
                self._messages.say(f"{title} finished." if outcome[0] else "Everything is up to date.")

        return self._tasks.start(title, work, None if quiet else done)

    def preview(self, stage: str, box: Box) -> None:
        title = f"Preview of {pipeline.STAGES[stage].title}"
        self._tasks.start(title, lambda: self._watched(self._survey.stages.preview, stage, box), self.previewed.emit)

    def _watched(self, function: Callable[..., T], *arguments: object, **options: object) -> T:
        """Call `function`, on the task's thread, with the task's progress and Cancel."""
        task = self._tasks.current
        assert task is not None

        def listen(progress: runner.Progress) -> None:
            task.share, self.progress = progress.overall, progress
            if progress.finished and progress.stage in self._due:
                self._due = self._due[self._due.index(progress.stage) + 1 :]
                self.finished.emit(progress.stage)

        try:
            with announced(self._messages.say):
                return function(*arguments, **options, listener=listen, cancel=task.cancel)
        finally:
            self.progress = None
