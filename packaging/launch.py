"""Set Seiscore up in `.venv` and start it. Needs only Python 3.11 or newer.

python3 packaging/launch.py                     the interpreted demo
python3 packaging/launch.py SURVEY              a survey or a project; or any other arguments of `seiscore`
python3 packaging/launch.py --test [OPTION...]  the tests, with any options for pytest
python3 packaging/launch.py --install [EXTRA...]  only set up, with any of the extras test, lint and bundle
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import system_packages

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "packaging" / "pins.txt"
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "seiscore-installed.txt"
EXTRAS = ("test", "lint", "bundle")
OLDEST_PYTHON, NEWEST_PYTHON, OLDEST_GLIBC = (3, 11), (3, 14), (2, 34)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Seiscore needs Python 3.11 or newer, and this is {sys.version.split()[0]}. Run a newer one.")
    first, *rest = arguments or ["demo"]
    if first in ("-h", "--help"):
        print(__doc__)
        return 0
    if first == "--install":
        if unknown := set(rest) - set(EXTRAS):
            sys.exit(f"There is no extra called {min(unknown)}. Choose from {', '.join(EXTRAS)}.")
        set_up(set(rest), window=True, virtual_display="test" in rest and not has_display())
        return 0
    if first == "--test":
        set_up({"test"}, window=True, virtual_display=not has_display())
        os.chdir(ROOT)
        return hand_over(test_command(rest))
    set_up(set(), window=has_display(), virtual_display=False)
    return hand_over([str(PYTHON), "-P", "-m", "seiscore_app", first, *rest])


def has_display() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def set_up(extras: set[str], *, window: bool, virtual_display: bool) -> None:
    """Install whatever is missing. When nothing is, this starts no process, except before the tests."""
    installed = installed_extras()
    outdated = installed is None or not extras <= installed
    if sys.platform == "linux":
        lacks_pip = outdated and importlib.util.find_spec("ensurepip") is None
        system_packages.provide(system_packages.missing(window=window, virtual_display=virtual_display, pip=lacks_pip))
        if outdated or "test" in extras:
            system_packages.provide(system_packages.missing_fonts(), optional=True)
    if outdated:
        install(extras | (installed or set()))


def fingerprint() -> str:
    """Changes when the environment has to be installed again: with the dependencies, or when the checkout moves."""
    return hashlib.sha256(PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()


def installed_extras() -> set[str] | None:
    """None unless an installation of this checkout has been completed."""
    words = STAMP.read_text().split() if STAMP.is_file() and PYTHON.exists() else []
    return set(words[1:]) if words[:1] == [fingerprint()] else None


def pins_misfit() -> str:
    """Why the pinned versions have no wheels for this system; empty if they have."""
    library, version = platform.libc_ver()
    if sys.version_info[:2] > NEWEST_PYTHON:
        return "The tested packages have no wheels for Python {}.{}.".format(*sys.version_info)
    if library == "glibc" and tuple(map(int, version.split(".")[:2])) < OLDEST_GLIBC:
        return "The tested packages need glibc {}.{}, and this system has {}.".format(*OLDEST_GLIBC, version)
    return ""


def install(extras: set[str]) -> None:
    print(f"Installing Seiscore in {ENVIRONMENT}. This happens once, and takes a few minutes.", flush=True)
    if misfit := pins_misfit():
        print(f"{misfit} Other versions are taken, which have not been tested.", flush=True)
    try:
        if not PYTHON.exists():
            # An environment whose Python has been removed or upgraded cannot be mended.
            venv.create(ENVIRONMENT, clear=(ENVIRONMENT / "pyvenv.cfg").exists(), symlinks=os.name != "nt")
        STAMP.unlink(missing_ok=True)
        if subprocess.call([PYTHON, "-m", "pip", "--version"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
            subprocess.run([PYTHON, "-m", "ensurepip"], check=True, stdout=subprocess.DEVNULL)
        project = f".[{','.join(sorted(extras))}]" if extras else "."
        options = ["-qq", "--disable-pip-version-check", "--no-compile"]
        options += ["--prefer-binary"] if misfit else ["--constraint", str(PINS)]
        subprocess.run([PYTHON, "-m", "pip", "install", *options, "--editable", project], check=True, cwd=ROOT)
        # pip would compile on one core. A few packages ship files that do not compile and are never imported.
        compile_all = ["-W", "ignore", "-m", "compileall", "-qq", "-j", "0", "-x", r"[\\/]tests[\\/]", "."]
        subprocess.run([PYTHON, *compile_all], check=False, cwd=ENVIRONMENT, stderr=subprocess.DEVNULL)
        STAMP.write_text(" ".join([fingerprint(), *sorted(extras)]))
    except subprocess.CalledProcessError:
        remedy = "Check the network and the free space, then run this again."
        if misfit:
            remedy = f"{misfit} If no others fit either, use Python 3.11 to 3.14 with glibc 2.34 or newer."
        sys.exit(f"The installation failed for the reason above. {remedy}")
    except OSError as error:
        sys.exit(f"{ENVIRONMENT} cannot be written: {error.strerror}. Copy the checkout to a folder of your own.")


def test_command(options: list[str]) -> list[str]:
    command = [str(PYTHON), "-m", "pytest", "--numprocesses", "2", "--dist", "loadfile", *options]
    if sys.platform != "linux":
        return command
    # Qt's offscreen platform draws no 3D view. Xvfb also keeps the tests' windows away from the user's mouse.
    os.environ["QT_QPA_PLATFORM"] = "xcb"
    xvfb = shutil.which("xvfb-run")
    return [xvfb, "--auto-servernum", "--server-args", "-screen 0 1600x900x24", *command] if xvfb else command


def hand_over(command: list[str]) -> int:
    """Run `command` in this process's place where the system can, so that signals reach it."""
    if os.name == "posix":
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Stopped. Run the same command to go on.")
