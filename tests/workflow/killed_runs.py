"""`killed_runs.py SURVEY FOLDER COUNT`: one session run to its end, then COUNT more, each killed at a seeded moment.

A moment is a number of file operations, and then a number of calls more, so that it also falls between opening a file
and filling it. The sessions are forks of this process, which spares each the loading of the kernels.
"""

import os
import random
import signal
import sys
from pathlib import Path

from seiscore.project.store import Store
from seiscore.project.work import Horizon
from seiscore.workflow.planning import runner
from seiscore.workflow.volumes.importing import import_file

FILE_OPERATIONS = {"open", "os.mkdir", "os.rename", "os.remove", "os.rmdir"}


class Fuse:
    operations, at_operation, calls = 0, None, 0

    def audit(self, event, arguments):
        reading = event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if event in FILE_OPERATIONS and not reading:
            self.operations += 1
            if self.operations == self.at_operation:
                sys.setprofile(self.profile)

    def profile(self, *_):
        self.calls -= 1
        if self.calls < 0:
            os.kill(os.getpid(), signal.SIGKILL)


def session(survey, folder):
    """Import, interpret, and pick after every stage. The journal lists what the user has been told is done."""
    folder.mkdir()
    with (folder / "journal").open("w", buffering=1) as journal:
        import_file(survey, folder / "project")
        print("survey", file=journal)
        with Store(folder / "project", writable=True) as store:

            def pick(now):
                if now.finished:
                    print(now.stage, file=journal)
                    store.save_work(store.work.with_horizon(Horizon(f"after-{now.stage}", ((1.0, 2.0, 3.0),))))
                    print(f"after-{now.stage}", file=journal)

            runner.run(store, listener=pick)


def main(survey, folder, count):
    fuse, draw = Fuse(), random.Random(7)
    session(survey, folder / "warm")
    sys.addaudithook(fuse.audit)
    session(survey, folder / "whole")
    total = fuse.operations
    for number in range(count):
        fuse.operations, fuse.calls = 0, draw.randrange(30)
        fuse.at_operation = 3 + int((total - 6) * (number + draw.random()) / count)
        if child := os.fork():
            assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
        else:
            session(survey, folder / f"killed-{number}")
            os._exit(0)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
