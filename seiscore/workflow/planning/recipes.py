"""Parameters outside a project: as a file, and as the command that reproduces a result."""

from __future__ import annotations

import json
import os
import shlex
import subprocess
import tomllib
from pathlib import Path

from seiscore.project.manifest import Value
from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import written_aside
from seiscore.workflow.planning.pipeline import STAGES, Choices, chosen, leading_to, stage_named
from seiscore.workflow.running.parameters import Parameter, build, describe


def flag(stage: str, parameter: Parameter) -> str:
    return f"--{stage}-{parameter.name.replace('_', '-')}"


def spelled(value: Value) -> str:
    """A value as it is given after its flag."""
    return value if isinstance(value, str) else _literal(value).strip('"')


def parsed(text: str, parameter: Parameter) -> object:
    """The inverse of `spelled`. What cannot be read comes back as text, for `Parameter.checked` to refuse."""
    if parameter.type is bool:
        return {"true": True, "false": False}.get(text.lower(), text)
    try:
        return text if parameter.type is str else float(text)
    except ValueError:
        return text


def command_line(store: Store, stage: str | None = None) -> str:
    """The command that brings `stage`, or every automatic stage, to what the project's parameters give."""
    words = ["seiscore", "interpret", str(store.path), "--defaults", *(["--to", stage] if stage else [])]
    for behind in leading_to(store, [stage]) if stage else STAGES.values():
        for parameter in describe(behind.parameters):
            value = getattr(chosen(store, behind.name), parameter.name)
            if value != parameter.default:
                words += [flag(behind.name, parameter), spelled(value)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def write_parameter_file(path: Path, store: Store) -> None:
    """Every parameter of the project as TOML, a table for each stage, with its explanation."""
    lines = ["# Parameters for `seiscore interpret --parameters FILE`."]
    for stage in STAGES.values():
        described = describe(stage.parameters)
        lines += ["", f"[{stage.name}]"] if described else []
        for parameter in described:
            unit = f" In {parameter.unit}." if parameter.unit else ""
            value = _literal(getattr(chosen(store, stage.name), parameter.name))
            lines += [f"# {parameter.help}{unit} Give {parameter.allowed}.", f"{parameter.name} = {value}"]
    with written_aside(path) as file:
        file.write("\n".join([*lines, ""]).encode())


def read_parameter_file(path: Path) -> Choices:
    """The values in a TOML file, all checked. It need name only the parameters that it changes."""
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise SeiscoreError(f"Cannot read the parameter file {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise SeiscoreError(f"The parameter file {path} is not TOML: {error}.") from error
    for name, values in tables.items():
        if not isinstance(values, dict):
            raise SeiscoreError(f"{name} in {path} belongs to no stage. Put it under a heading such as [slopes].")
        build(stage_named(name).parameters, values, name)
    return tables


def _literal(value: Value) -> str:
    return json.dumps("auto" if value is None else value, ensure_ascii=False)
