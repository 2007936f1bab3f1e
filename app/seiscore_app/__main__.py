"""`python -m seiscore_app` is the `seiscore` command."""

import sys

from seiscore_app.cli.entry import main

if __name__ == "__main__":
    if getattr(sys, "frozen", False) and sys.argv[1:2] == ["--worker"]:
        from seiscore.runtime.processes import serve

        serve(sys.argv[2])
    else:
        raise SystemExit(main())
