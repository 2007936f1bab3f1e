"""How quickly the real window answers, on a copy of an interpreted project. Prints a Markdown table.

It needs a display: `xvfb-run -a -s "-screen 0 1600x900x24" python benchmarks/window.py PROJECT`.
"""

from __future__ import annotations

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import click
import psutil

if TYPE_CHECKING:
    from seiscore_app.window.shell.workspace import Workspace

Row = tuple[str, str, str]
"""What was measured, the result, and its target."""

_HORIZONS = 10
_STEPS, _FRAMES = 40, 40
_PATIENCE_SECONDS = 300
_TAP_SECONDS = 0.2
_SCREEN = 1600, 900


@click.command(help=__doc__)
@click.argument("project", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--stage-seconds", default=6.0, show_default=True, help="How long each stage runs before Cancel.")
@click.option("--prepared", is_flag=True, hidden=True)
def main(project: Path, stage_seconds: float, prepared: bool) -> None:
    if prepared:
        click.echo("| Measure | Result | Target |\n|---|---|---|")
        for row in _measure(project, stage_seconds):
            click.echo(f"| {' | '.join(row)} |")
        return
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(project, Path(scratch) / "project"))
        _add_horizons(copy)
        # A new process, so that opening is timed with every import that a user waits for.
        subprocess.run([sys.executable, __file__, copy, f"--stage-seconds={stage_seconds}", "--prepared"], check=True)


def _add_horizons(folder: Path) -> None:
    from seiscore.chronology.isosurfaces import Isosurfaces, evenly_spaced_ages
    from seiscore.project.store import Store
    from seiscore.project.work import Horizon
    from seiscore.workflow.survey import Survey

    with Store(folder, writable=True) as store:
        survey, work = Survey(store), store.work
        isosurfaces = Isosurfaces(survey.volumes.read("rgt"))
        for age in evenly_spaced_ages(survey.volumes.ages(), max(_HORIZONS - len(work.horizons), 0)):
            work = work.with_horizon(Horizon(f"Age {age:.1f}", imported=store.keep_surface(isosurfaces.at(age))))
        store.save_work(work)


def _measure(project: Path, stage_seconds: float) -> Iterator[Row]:
    from PyQt6.QtCore import QSettings

    from seiscore_app.window import launch
    from seiscore_app.window.main_window import MainWindow

    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(project.parent))
    _application = launch.application()
    window = MainWindow()
    window.setGeometry(0, 0, *_SCREEN)
    window.show()
    with launch.sharing_with_workers():
        window.open(project)
        workspace = window.workspace
        if workspace is None:
            raise click.ClickException(window.notice.text.text())
        yield from _opening(workspace)
        yield from _stepping(workspace)
        yield from _turning(workspace)
        yield from _running(workspace, stage_seconds)
        window.close()


def _wait(condition: Callable[[], object]) -> None:
    """Run the event loop, asleep between events as it is in the application, until `condition` holds."""
    from PyQt6.QtCore import QCoreApplication, QEventLoop, QTimer

    waker, deadline = QTimer(), time.monotonic() + _PATIENCE_SECONDS
    waker.start(5)
    QCoreApplication.processEvents()
    while not condition():
        if time.monotonic() > deadline:
            raise click.ClickException(f"The window did not answer within {_PATIENCE_SECONDS} s.")
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def _rest(workspace: Workspace, seconds: float = 0.4) -> None:
    end = time.perf_counter() + seconds
    _wait(lambda: time.perf_counter() > end and not workspace.session.busy and not workspace.views["3D"].busy)


def _opening(workspace: Workspace) -> Iterator[Row]:
    launched, scene = psutil.Process().create_time(), workspace.views["3D"]
    moments = {
        "the first section": lambda: workspace.views["Inline"].drawing,
        "slices in every view": lambda: scene.viewport is not None and ("slices", 2) in scene.viewport.parts,
        "every surface and fault": lambda: not workspace.session.busy and not scene.busy,
    }
    for number, (what, reached) in enumerate(moments.items()):
        _wait(reached)
        workspace.repaint()
        yield f"From launch to {what}", f"{time.time() - launched:.1f} s", "5 s" if number == 1 else ""


def _stepping(workspace: Workspace) -> Iterator[Row]:
    session = workspace.session
    session.layers.update("fault-likelihood", visible=True)
    for axis, title in enumerate(("Inline", "Crossline")):
        workspace.area.bring_forward(title)
        session.navigation.activate(axis)
        view, middle = workspace.views[title], session.navigation.position[axis]
        # One way and then the other from the middle, so that no section has been read before.
        for way, pause, manner in ((1, _TAP_SECONDS, "five times a second"), (-1, 0, "without rest")):
            session.navigation.move(axis, middle)
            _rest(workspace)
            spans = []
            for _ in range(min(_STEPS, middle - 1)):
                start = time.perf_counter()
                session.navigation.step(way)
                _wait(lambda view=view: view.drawing.request.plane == view.plane())
                view.canvas.viewport().repaint()
                spans.append(1000 * (time.perf_counter() - start))
                _wait(lambda end=start + pause: time.perf_counter() >= end)
            result = f"{statistics.median(spans):.0f} ms; {max(spans):.0f} ms"
            yield f"Stepping the {title.lower()} with an overlay, {manner}: median; slowest", result, "50 ms"
    session.layers.update("fault-likelihood", visible=False)


def _turning(workspace: Workspace) -> Iterator[Row]:
    from PyQt6.QtCore import QPoint, Qt
    from PyQt6.QtTest import QTest

    viewport, session = workspace.views["3D"].viewport, workspace.session
    shown = f"{len(session.surfaces.shown())} surfaces and {len(session.faults.shown()):,} faults"
    for _ in range(2):
        _rest(workspace)
        frames: list[float] = []
        watch = viewport.frameSwapped.connect(lambda frames=frames: frames.append(time.perf_counter()))
        QTest.mousePress(viewport, Qt.MouseButton.LeftButton, pos=QPoint(4, 4))
        for frame in range(_FRAMES):
            drawn = len(frames)
            QTest.mouseMove(viewport, QPoint(14 + 8 * frame, 4))
            _wait(lambda frames=frames, drawn=drawn: len(frames) > drawn)
        QTest.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=QPoint(14 + 8 * _FRAMES, 4))
        viewport.frameSwapped.disconnect(watch)
        rate, size = (_FRAMES - 1) / (frames[-1] - frames[0]), f"{viewport.width()} × {viewport.height()}"
        yield f"Turning {shown} at {size}", f"{rate:.1f} frames a second", "10"
        workspace.area.double_clicked.emit(workspace.area.docks["3D"])


def _running(workspace: Workspace, seconds: float) -> Iterator[Row]:
    """The last stage first, so that one that finishes leaves the next one's inputs up to date."""
    from PyQt6.QtCore import QTimer

    from seiscore.workflow.planning import pipeline

    session, ticks = workspace.session, list[float]()
    pulse = QTimer()
    pulse.timeout.connect(lambda: ticks.append(time.perf_counter()))
    pulse.start(5)
    for stage in reversed(pipeline.AUTOMATIC):
        _rest(workspace)
        ticks[:] = [time.perf_counter()]
        session.runs.run([stage], force=True)
        _wait(lambda: not session.tasks.busy or ticks[-1] - ticks[0] > seconds)
        cancelled, asked = session.tasks.busy, time.perf_counter()
        session.tasks.cancel()
        _wait(lambda: not session.tasks.busy)
        ticks.append(time.perf_counter())
        stall = 1000 * max(later - earlier for earlier, later in pairwise(ticks))
        cancel = f"{ticks[-1] - asked:.2f} s" if cancelled else "finished first"
        yield f"{pipeline.STAGES[stage].title}: longest stall; Cancel", f"{stall:.0f} ms; {cancel}", "200 ms; 1 s"


if __name__ == "__main__":
    main()
