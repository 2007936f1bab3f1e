import re
import subprocess
import tomllib

import pytest


@pytest.fixture
def checkout(launch, tmp_path, monkeypatch):
    """The launcher on an empty checkout, with the commands that it would run recorded in their place."""
    commands = []
    (tmp_path / ".venv").mkdir()
    for name in "pins.txt", "pyproject.toml", ".venv/python":
        (tmp_path / name).write_text("")
    places = {"ROOT": "", "PINS": "pins.txt", "ENVIRONMENT": ".venv", "PYTHON": ".venv/python", "STAMP": ".venv/stamp"}
    for constant, name in places.items():
        monkeypatch.setattr(launch, constant, tmp_path / name)
    monkeypatch.setattr(launch.system_packages, "missing", lambda **_: [])
    monkeypatch.setattr(subprocess, "call", lambda *_, **__: 0)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: commands.append(command))
    monkeypatch.setattr(launch, "hand_over", commands.append)
    monkeypatch.setattr(launch.os, "environ", {})
    monkeypatch.chdir(tmp_path)
    return commands


def installed(commands):
    return [command[-1] for command in commands if "--editable" in command]


def test_it_installs_once_and_again_when_extras_or_pins_change(launch, checkout):
    launch.main([])
    assert checkout[-1][-2:] == ["seiscore_app", "demo"]
    launch.main(["North Sea.sgy"])
    assert checkout[-1][-2:] == ["seiscore_app", "North Sea.sgy"]
    assert installed(checkout) == ["."]
    launch.main(["--install", "lint"])
    launch.main(["--test", "-x"])
    assert "pytest" in checkout[-1]
    assert checkout[-1][-1] == "-x"
    launch.main([])
    launch.PINS.write_text("numpy==9")
    launch.main([])
    assert installed(checkout) == [".", ".[lint]", ".[lint,test]", "."]


def test_a_failed_installation_is_not_taken_for_a_finished_one(launch, checkout, monkeypatch):
    def fail(command, **_):
        raise subprocess.CalledProcessError(1, command)

    launch.main([])
    monkeypatch.setattr(subprocess, "run", fail)
    with pytest.raises(SystemExit, match="installation failed"):
        launch.main(["--test"])
    assert launch.installed_extras() is None


@pytest.mark.parametrize(
    ("manager", "line"),
    [
        ("apt-get", "sudo apt-get update -qq && sudo apt-get install -qq --no-install-recommends libegl1 xvfb xauth"),
        ("dnf", "sudo dnf install -y 'libEGL.so.1()(64bit)' /usr/bin/xvfb-run /usr/bin/xauth"),
    ],
)
def test_without_the_right_to_install_it_gives_one_line_to_paste(launch, monkeypatch, manager, line):
    system = launch.system_packages
    monkeypatch.setattr(system, "loads", lambda name: name != "libEGL.so.1")
    monkeypatch.setattr(system, "as_administrator", lambda _: None)
    monkeypatch.setattr(system.shutil, "which", lambda name: name == manager)
    needs = [need for need in system.missing(window=True, virtual_display=True, pip=False) if need != system.FONTS]
    with pytest.raises(SystemExit) as stop:
        system.provide(needs)
    assert str(stop.value).splitlines()[-1] == line


def test_every_dependency_is_pinned_and_no_address_is(launch):
    project = tomllib.loads((launch.ROOT / "pyproject.toml").read_text())["project"]
    wanted = project["dependencies"] + [line for e in launch.EXTRAS for line in project["optional-dependencies"][e]]
    pins = launch.PINS.read_text()
    names = {re.match(r"[\w-]+", line)[0].lower().replace("_", "-") for line in wanted}
    assert not names - {line.partition("==")[0] for line in pins.splitlines()}, "run packaging/update_pins.py"
    assert "://" not in pins


def test_where_the_pins_have_no_wheels_it_takes_what_fits(launch, checkout, monkeypatch, capsys):
    monkeypatch.setattr("platform.libc_ver", lambda: ("glibc", "2.28"))
    launch.install(set())
    assert "glibc 2.34" in capsys.readouterr().out and not any("--constraint" in command for command in checkout)


@pytest.mark.parametrize(("answer", "prefix"), [("y", ["sudo"]), ("", None)])
def test_it_asks_before_it_uses_sudo(launch, monkeypatch, answer, prefix):
    monkeypatch.delenv("SEISCORE_ALLOW_SUDO", raising=False)
    for name, value in {
        "os.geteuid": 1000,
        "shutil.which": "sudo",
        "sys.stdin.isatty": True,
        "builtins.input": answer,
    }.items():
        monkeypatch.setattr(name, lambda *_, value=value: value)
    assert launch.system_packages.as_administrator("sudo apt-get install xvfb") == prefix


def test_a_font_that_cannot_be_installed_stops_nothing(launch, checkout, monkeypatch, capsys):
    system = launch.system_packages
    monkeypatch.setattr(system, "as_administrator", lambda _: None)
    monkeypatch.setattr(system.shutil, "which", lambda name: name == "apt-get")
    system.provide(system.missing_fonts(), optional=True)
    assert "fonts-wqy-microhei" in capsys.readouterr().err
