"""Where the command starts: finding the subcommand, and turning failures into a line or two."""

from __future__ import annotations

import logging
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from seiscore.runtime.errors import Cancelled, SeiscoreError
from seiscore.runtime.memory import collect_garbage_rarely, reuse_freed_memory
from seiscore.runtime.parallel import hand_over_promptly
from seiscore_app.cli.terminal import say, warnings_said
from seiscore_app.logs import start_log

_log = logging.getLogger(__name__)
_INTERRUPTED = 130
COMMANDS = {
    "open": ("opening", "Open the window. The word `open` may be left out."),
    "demo": ("demo", "Model a survey, interpret it and show it."),
    "import": ("importing", "Make a project from a SEG-Y or .npy file."),
    "interpret": ("interpret", "Run every automatic stage that is not up to date."),
    "horizon": ("horizon", "Make a horizon or a boundary through control points."),
    "edit": ("edit", "Erase, fill, smooth, shift, lock or review a horizon."),
    "faults": ("faults", "Select faults, keep them in sets, and lock or merge them."),
    "tie-fault": ("tie_fault", "Tie one reflector across a fault, to decide its throw."),
    "train-faults": ("train_faults", "Train the fault classifier on picked sections."),
    "load": ("load", "Add horizons or fault sticks from a file to a project."),
    "well": ("well", "Add logs, a path, checkshots or tops to one well, or tie it."),
    "wells": ("wells", "Load the files of many wells; make horizons from tops; spread logs."),
    "velocity": ("velocity", "Build the velocity model by which results are converted to depth."),
    "volume": ("volume", "Add another volume to a project, or choose the one to interpret."),
    "mask": ("mask", "Leave water, salt or all outside a polygon out of the interpretation."),
    "reference": ("reference", "Record a project's coordinate system and datum."),
    "map": ("map", "Draw a map, or write it as GeoTIFF."),
    "figure": ("figure", "Draw a section, a Wheeler section or a fault's plane."),
    "tracts": ("tracts", "Propose or set systems tracts, and date surfaces."),
    "body": ("body", "Grow a geobody from a seed."),
    "report": ("report", "Write one HTML page of the whole project."),
    "update": ("update", "Make a stale velocity model, body or spread log again."),
    "recover": ("recover", "Mend a damaged project, or bring back earlier work."),
    "export": ("export", "Write one item, or all, for other programs."),
    "info": ("info", "Describe a survey or a project."),
}
"""Each subcommand's module and summary. A module is loaded only when it runs, as some take a second."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__package__}.{COMMANDS[cmd_name][0]}").command if cmd_name in COMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        named = args and (args[0] in COMMANDS or args[0] in ("-h", "--help", "--version"))
        return super().parse_args(ctx, args if named else ["open", *args])

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])


@click.group(
    "seiscore",
    cls=_Commands,
    subcommand_metavar="[SURVEY | PROJECT | COMMAND ...]",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(package_name="seiscore")
def seiscore() -> None:
    """Faults, unconformities, relative geologic time and horizons from a seismic survey."""


def main(arguments: Sequence[str] | None = None) -> int:
    words, log_file = list(sys.argv[1:] if arguments is None else arguments), start_log()
    if arguments is None and words[:1] == ["interpret"]:
        reuse_freed_memory()
        collect_garbage_rarely()
        hand_over_promptly()
    _log.info("seiscore %s", " ".join(words))
    try:
        with warnings_said():
            return seiscore.main(words, "seiscore", standalone_mode=False) or 0
    except click.UsageError as error:
        hint = f"See `{error.ctx.command_path} --help`." if error.ctx else ""
        return _fail(f"{error.format_message()} {hint}", error.exit_code)
    except (click.Abort, Cancelled):
        return _fail("Stopped. What had finished is kept, and the same command goes on from there.", _INTERRUPTED)
    except (SeiscoreError, click.ClickException, OSError) as error:
        return _fail(str(error))
    except Exception as error:
        _log.exception("Unexpected failure")
        details = f" The details are in {log_file}." if log_file else ""
        return _fail(f"Seiscore failed unexpectedly ({type(error).__name__}: {error}).{details}")


def _fail(message: str, status: int = 1) -> int:
    _log.error(message)
    say(f"seiscore: {message}", err=True)
    return status
