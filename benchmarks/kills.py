"""Kill a program at random moments while it imports over a project, saves picks and commits results.

    python benchmarks/kills.py [COUNT]

After each kill the project must open, pass its checksums, and hold all that the program had been told was saved.
"""

from __future__ import annotations

import os
import random
import signal
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from seiscore.project.manifest import Source
from seiscore.project.store import Store
from seiscore.project.work import Horizon
from seiscore.survey.geometry import Axis, Geometry
from seiscore.workflow.planning import runner
from seiscore.workflow.volumes.importing import create_project

_CUBE = np.random.default_rng(0).normal(size=(4, 12, 48)).astype(np.float32)
_GEOMETRY = Geometry(Axis(1, 1, 4), Axis(1, 1, 12), Axis(0, 4, 48))
_PICKS = 3


def session(folder: Path, number: int, journal: int) -> None:
    """Each byte written to `journal` says that one more step is saved."""
    create_project(folder, _CUBE.__getitem__, _GEOMETRY, np.ones((4, 12), bool), Source(str(number)), overwrite=True)
    os.write(journal, b".")
    with Store(folder, writable=True) as store:
        for pick in range(_PICKS):
            key = store.keep_surface(np.full((4, 12), pick, np.float32))
            store.save_work(store.work.with_horizon(Horizon(str(pick), imported=key)))
            os.write(journal, b".")
        runner.run(store, ["conditioning"])
        os.write(journal, b".")


def state_of(folder: Path) -> tuple[int, int]:
    """The session that imported it, and how many of its steps it holds."""
    with Store(folder, writable=True) as store:
        if damage := store.check(thorough=True):
            sys.exit(f"Damaged: {damage}")
        picks = sum(bool((store.kept_surface(one.imported) == int(one.name)).all()) for one in store.work.horizons)
        return int(store.manifest.source.name), 1 + picks + (store.state("conditioning") == "done")


def main(folder: Path, count: int) -> None:
    for _ in range(2):
        start = time.perf_counter()
        session(folder, 0, os.open(os.devnull, os.O_WRONLY))
    seconds, draw, reached, number = time.perf_counter() - start, random.Random(0), [0] * (_PICKS + 3), 0
    while sum(reached) < count:
        before, (told, journal), number = state_of(folder), os.pipe(), number + 1
        if not (child := os.fork()):
            session(folder, number, journal)
            os._exit(0)
        time.sleep(draw.uniform(0, 1.5 * seconds))
        os.kill(child, signal.SIGKILL)
        killed = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
        os.close(journal)
        steps, after = len(os.read(told, 99)), state_of(folder)
        os.close(told)
        if not ((after[0] == number and after[1] >= steps) or (after == before and not steps)):
            sys.exit(f"Work was lost at kill {number}: {steps} steps were saved, and the project holds {after}.")
        reached[steps] += killed
    print(f"{count} kills lost nothing. By the steps saved before each: {reached}")


if __name__ == "__main__":
    os.environ["SEISCORE_THREADS"] = "1"  # threads do not survive a fork
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "project", int(sys.argv[1]) if sys.argv[1:] else 1000)
