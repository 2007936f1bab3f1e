"""`python -m seiscore_app` is the `seiscore` command."""

from seiscore_app.cli.entry import main

if __name__ == "__main__":
    raise SystemExit(main())
