"""Running stages, and the state of each."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.project.store import Store
from seiscore.runtime.errors import Cancelled
from seiscore.survey.arrays import Box
from seiscore.workflow import pipeline
from seiscore.workflow.running import runner
from seiscore.workflow.running.compiling import announced
from seiscore.workflow.running.preview import Preview, preview
from seiscore.workflow.running.resources import Resources, default_memory
from seiscore_app.window.state.messages import Messages, explained
from seiscore_app.window.state.tasks import Task, Tasks

T = TypeVar("T")


class Runs(QObject):
    changed = pyqtSignal()
    """The state or the parameters of some stage."""
    finished = pyqtSignal(str)
    """This stage has a new result."""
    previewed = pyqtSignal(Preview)

    def __init__(self, store: Store, tasks: Tasks, messages: Messages, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._store, self._tasks, self._messages = store, tasks, messages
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
        return "failed" if stage in self.failures else self._store.state(stage)

    @property
    def up_to_date(self) -> bool:
        return not runner.plan(self._store)

    def choose(self, choices: pipeline.Choices) -> None:
        with self._messages.catching():
            pipeline.choose(self._store, choices)
        self.changed.emit()

    def run(self, targets: Iterable[str] = pipeline.AUTOMATIC, *, force: bool = False, quiet: bool = False) -> Task:
        """Bring `targets` up to date, after any task that is running."""
        targets = list(targets)
        title = pipeline.STAGES[targets[0]].title if len(targets) == 1 else "Interpretation"

        def work() -> list[str]:
            self._due = [stage.name for stage in runner.plan(self._store, targets, force=force)]
            self.failures = {}
            self.changed.emit()
            resources = Resources(self.memory or default_memory(), self.scheduler or None)
            try:
                return self._watched(runner.run, self._store, targets, force=force, resources=resources)
            except Cancelled:
                raise
            except Exception as error:
                self.failures = {stage: explained(error) for stage in self._due[:1]}
                raise
            finally:
                self._due = []

        def done(ran: list[str]) -> None:
            self._messages.say(f"{title} finished." if ran else "Everything is up to date.")

        return self._tasks.start(title, work, None if quiet else done)

    def preview(self, stage: str, box: Box) -> None:
        title = f"Preview of {pipeline.STAGES[stage].title}"
        self._tasks.start(title, lambda: self._watched(preview, self._store, stage, box), self.previewed.emit)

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
