"""What scripts may rely on. After adding to it, run this file to write `public_interface.txt` again."""

import inspect
import re
from pathlib import Path

import click

import seiscore
from seiscore import methods
from seiscore_app.cli.entry import COMMANDS
from seiscore_app.cli.entry import seiscore as group

PINNED = Path(__file__).with_name("public_interface.txt")


def call_form(function):
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    bare = [p if p.default is p.empty else p.replace(default=...) for p in bare]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def interface():
    for module in (seiscore, methods):
        for name in module.__all__:
            value = getattr(module, name)
            yield f"{module.__name__}.{name}{call_form(value) if inspect.isfunction(value) else ''}"
    for name, member in vars(seiscore.Project).items():
        if not name.startswith("_"):
            yield f"seiscore.Project.{name}{call_form(member) if inspect.isfunction(member) else ''}"
    for name in COMMANDS:
        for parameter in group.get_command(click.Context(group), name).params:
            words = parameter.opts if isinstance(parameter, click.Option) else [parameter.name.upper()]
            yield " ".join(["seiscore", name, *words])


def test_the_public_names_and_the_flags_are_the_pinned_ones():
    assert list(interface()) == PINNED.read_text().splitlines()


def test_every_public_name_is_documented():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    members = [name for name in vars(seiscore.Project) if not name.startswith("_")]
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    assert {*seiscore.__all__, *methods.__all__, *members} - documented == set()
    assert all(getattr(module, name).__doc__ for module in (seiscore, methods) for name in module.__all__)


def test_every_public_function_describes_each_of_its_parameters():
    for value in (getattr(module, name) for module in (seiscore, methods) for name in module.__all__):
        if inspect.isfunction(value):
            described, returned = inspect.getdoc(value).split("Parameters\n----------\n")[1].split("Returns\n-------\n")
            assert re.findall(r"^\**(\w+)", described, re.MULTILINE) == list(inspect.signature(value).parameters)
            assert returned.strip()


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in interface()))
