"""What scripts may rely on.

`public_interface.txt` is the present interface: after adding to it, run this file to write it again. Each file in
`released/` is that of a release, with which the present one must stay compatible: never write those again.

A line is a name, or `name: description`. A description in brackets is a signature.
"""

import ast
import dataclasses
import inspect
import re
import tempfile
from importlib.metadata import entry_points
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import click
import numpy as np
import pytest

import seiscore
from seiscore import methods

PINNED = Path(__file__).with_name("public_interface.txt")
RELEASED = Path(__file__).with_name("released")
MADE_BY_A_PROJECT = ("Study", "SurfaceEditor", "Wells")
"""No script calls these constructors."""
PROTOCOLS = ("__enter__", "__exit__", "__getitem__", "__iter__", "__len__")


def call_form(function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def class_entries(path, kind):
    """A field, a property and a constant are alike to a script, and so is the class that a member comes from."""
    if issubclass(kind, BaseException):
        yield path
        public = (getattr(seiscore, name) for name in seiscore.__all__)
        for base in (Exception, *filter(inspect.isclass, public)):
            if base is not kind and issubclass(kind, base):
                yield f"{path} is caught as {base.__name__}"
        return
    yield path if kind.__name__ in MADE_BY_A_PROJECT else f"{path}: {call_form(kind)}"
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in sorted({*dir(kind), *fields}):
        member = getattr(kind, name, None)
        if name in PROTOCOLS:
            yield f"{path}.{name}"
        elif not name.startswith("_") and not (issubclass(kind, tuple) and hasattr(tuple, name)):
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield f"{path}.{name}: {call_form(member)}" if is_method else f"{path}.{name}"


def library_entries():
    for module in (seiscore, methods):
        for name in sorted(module.__all__):
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            if inspect.isclass(value):
                yield from class_entries(path, value)
            else:
                yield f"{path}: {call_form(value)}" if callable(value) else path


def flag_entries(path, parameter):
    facts = parameter.to_info_dict()
    default, kind = facts["default"], facts["type"]
    if facts.get("is_flag"):
        # Releases of click differ on whether a lone switch that is left out is False or None.
        words = ["switch", f"default {default if parameter.secondary_opts else bool(default)!r}"]
    else:
        values = kind.get("types") or [kind] * max(parameter.nargs, 1)
        words = [" ".join("choice" if "choices" in one else one["name"].removesuffix(" range") for one in values)]
        words += ["repeats"] * parameter.multiple
        if isinstance(parameter, click.Option):
            words.append("required" if parameter.required else f"default {default!r}")
    yield f"{path}: {', '.join(words)}"
    yield from (f"{path} takes {choice}" for choice in kind.get("choices", ()))


def argument_form(argument):
    if argument.nargs < 0:
        return f"*{argument.name}"
    return argument.name if argument.required else f"{argument.name}={argument.to_info_dict()['default']!r}"


def command_entries(run):
    """Of the group of commands to which `run` hands its words, wherever that is defined."""
    with mock.patch.object(click.Group, "main", autospec=True, return_value=0) as main:
        run("--help")
    group = main.call_args.args[0]
    context = click.Context(group)
    commands = {f"seiscore {name}": group.get_command(context, name) for name in sorted(group.list_commands(context))}
    for path, command in {"seiscore": group, **commands}.items():
        arguments = [one for one in command.params if isinstance(one, click.Argument)]
        yield f"{path}: ({', '.join(map(argument_form, arguments))})"
        for parameter in command.params:
            for word in (
                [parameter.name.upper()] if parameter in arguments else parameter.opts + parameter.secondary_opts
            ):
                yield from flag_entries(f"{path} {word}", parameter)


def offered(function, *arguments, **options):
    """The names that a refusal lists at its end."""
    with pytest.raises(seiscore.SeiscoreError) as refusal:
        function(*arguments, **options)
    return sorted(re.search(r"((?:[\w-]+, )+[\w-]+)\.$", str(refusal.value))[1].split(", "))


def project_entries(folder):
    survey = folder / "survey.npy"
    np.save(survey, np.tile(np.sin(np.arange(48, dtype=np.float32)), (4, 8, 1)))
    with seiscore.import_survey(survey, folder / "project") as project:
        yield f"stages in order: {' '.join(project.stages())}"
        for stage, parameters in project.parameters().items():
            yield from (f"parameter {stage}.{name}: default {value!r}" for name, value in parameters.items())
        for what, names in {
            "export format": offered(project.export_all, folder / "exports", formats=["unknown"]),
            "import option": offered(seiscore.import_survey, survey, folder / "other", unknown=1),
            "map style": offered(project.study.save_map, folder / "map.png", "Top", unknown=1),
            "section style": offered(project.study.save_section, folder / "section.png", unknown=1),
        }.items():
            yield from (f"{what} {name}" for name in names)


def interface(run, folder):
    return [*library_entries(), *command_entries(run), *project_entries(folder)]


class Signature(NamedTuple):
    """Each parameter is given with the text of its default, or with None if it is required."""

    positional: dict[str, str | None]
    keyword_only: dict[str, str | None]
    positional_only: int
    takes_more_values: bool
    takes_more_keywords: bool

    @classmethod
    def parse(cls, text):
        given = ast.parse(f"def function{text}: ...").body[0].args
        positional = given.posonlyargs + given.args
        defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults
        by_name = (
            {one.arg: default and ast.unparse(default) for one, default in zip(*pairs, strict=True)}
            for pairs in ((positional, defaults), (given.kwonlyargs, given.kw_defaults))
        )
        return cls(*by_name, len(given.posonlyargs), bool(given.vararg), bool(given.kwarg))

    def serves_calls_of(self, old):
        before, now = old.positional | old.keyword_only, self.positional | self.keyword_only
        shared = None if old.takes_more_values else len(old.positional)
        return (
            list(self.positional)[:shared] == list(old.positional)
            and all(name in now and default in (None, now[name]) for name, default in before.items())
            and all(default is not None for name, default in now.items() if name not in before)
            and self.positional_only <= old.positional_only
            and self.takes_more_values >= old.takes_more_values
            and self.takes_more_keywords >= old.takes_more_keywords
        )


def is_compatible(name, old, new):
    if old.startswith("(") and new.startswith("("):
        return Signature.parse(new).serves_calls_of(Signature.parse(old))
    if name == "stages in order":
        return [stage for stage in new.split() if stage in old.split()] == old.split()
    return new == old or (old.endswith(", required") and new.startswith(old.removesuffix("required") + "default"))


def breaks(released, present):
    """A line for each way in which a script written for the `released` entries may fail with the `present` ones."""
    before, now = (dict(line.partition(": ")[::2] for line in lines) for lines in (released, present))
    found = [f"{name} is gone" for name in before if name not in now]
    for name, new in now.items():
        if name in before and not is_compatible(name, before[name], new):
            found.append(f"{name} was {before[name]!r} and is {new!r}")
        elif name not in before and new.endswith(", required") and name.rpartition(" ")[0] in before:
            found.append(f"{name} is new and required")
    return found


@pytest.fixture
def present(command, tmp_path):
    return interface(command, tmp_path)


def test_the_present_interface_is_the_pinned_one(present):
    assert present == PINNED.read_text("utf-8").splitlines()


@pytest.mark.parametrize("release", ["1.1.0"])
def test_all_that_was_released_is_still_there(present, release):
    assert breaks((RELEASED / f"{release}.txt").read_text("utf-8").splitlines(), present) == []


@pytest.mark.parametrize(
    ("released", "changed"),
    [
        pytest.param("f: (a)", "g: (a)", id="function removed"),
        pytest.param("C.a\nC.b", "C.a", id="member removed"),
        pytest.param("C.a", "C.a: ()", id="property made a method"),
        pytest.param("C.a: ()", "C.a", id="method made a property"),
        pytest.param("f: (a, b=1)", "f: (a)", id="parameter removed"),
        pytest.param("f: (*, a=1)", "f: (**rest)", id="keyword removed"),
        pytest.param("f: (*rest)", "f: ()", id="further values removed"),
        pytest.param("f: (**rest)", "f: ()", id="further keywords removed"),
        pytest.param("f: (a)", "f: (b)", id="parameter renamed"),
        pytest.param("f: (a, b)", "f: (b, a)", id="parameters reordered"),
        pytest.param("f: (a, b=1)", "f: (a, c=2, b=1)", id="parameter inserted"),
        pytest.param("f: (*rest)", "f: (a=1, *rest)", id="parameter inserted before further values"),
        pytest.param("f: (a, b=1)", "f: (a, *, b=1)", id="made keyword-only"),
        pytest.param("f: (a)", "f: (a, /)", id="made positional-only"),
        pytest.param("f: (a=1)", "f: (a=2)", id="default changed"),
        pytest.param("f: (*, a=None)", "f: (*, a='')", id="keyword's default changed"),
        pytest.param("f: (a=None)", "f: (a)", id="default removed"),
        pytest.param("f: (a)", "f: (a, b)", id="required parameter added"),
        pytest.param("f: (a)", "f: (a, *, b)", id="required keyword added"),
        pytest.param("c --f: float, default 1.0", "c --f: float, default 2.0", id="flag's default changed"),
        pytest.param("c --f: text, default None", "c --f: text, required", id="flag made required"),
        pytest.param("c: ()", "c: ()\nc --f: text, required", id="required flag added"),
        pytest.param("c --f takes a\nc --f takes b", "c --f takes a", id="choice removed"),
        pytest.param("parameter s.a: default 1", "parameter s.a: default 2", id="stage's default changed"),
        pytest.param("stages in order: a b", "stages in order: a", id="stage removed"),
        pytest.param("stages in order: a b", "stages in order: b a", id="stages reordered"),
    ],
)
def test_a_change_that_can_break_a_script_is_found(released, changed):
    assert len(breaks(released.splitlines(), changed.splitlines())) == 1


@pytest.mark.parametrize(
    ("released", "extended"),
    [
        ("C.a", "C.a\nC.b\nf: (a)"),
        ("f: (a, b=1)", "f: (a, b=1, c=2)"),
        ("f: (a, *, b=1)", "f: (a, *, c=2, b=1)"),
        ("f: (a)", "f: (a=1)"),
        ("c --f takes a", "c --f takes b\nc --f takes a"),
        ("c --f: text, required", "c --f: text, default None"),
        ("c: ()", "c: ()\nc --f: text, default None\nd: ()\nd --f: text, required"),
        ("stages in order: a b", "stages in order: a c b"),
    ],
)
def test_an_addition_is_compatible(released, extended):
    assert breaks(released.splitlines(), extended.splitlines()) == []


def test_every_public_name_is_documented():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    members = [name for name in dir(seiscore.Project) if not name.startswith("_")]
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
    program = entry_points(group="console_scripts")["seiscore"].load()
    with tempfile.TemporaryDirectory() as scratch:
        entries = interface(lambda *words: program(words), Path(scratch))
    PINNED.write_text("".join(f"{line}\n" for line in entries), "utf-8")
