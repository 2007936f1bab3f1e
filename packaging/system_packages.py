"""What Qt, VTK and the tests need of a Linux system, and installing it."""

from __future__ import annotations

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple


class Need(NamedTuple):
    name: str
    debian: str
    rpm: str
    """A package or a capability, which dnf and zypper both resolve."""


WINDOW_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
"""Each with its Debian package. What these depend on themselves is not listed."""
OPENGL_DRIVERS = ("libGLX_mesa.so.0", "libGLX_nvidia.so.0")
DRIVER = Need("an OpenGL driver", "libglx-mesa0 libgl1-mesa-dri", "mesa-dri-drivers")
FONTS = Need("a font", "fonts-dejavu-core", "dejavu-sans-fonts")
CJK_FONT = Need("Chinese, Japanese and Korean in figures", "fontconfig fonts-wqy-microhei", "font(:lang=zh-cn)")
PIP = Need("Python's ensurepip", "python{}.{}-venv".format(*sys.version_info), "python3-pip")
VIRTUAL_DISPLAY = (Need("xvfb-run", "xvfb", "/usr/bin/xvfb-run"), Need("xauth", "xauth", "/usr/bin/xauth"))


def missing(*, window: bool, virtual_display: bool, pip: bool) -> list[Need]:
    needs = [PIP] if pip else []
    if window:
        needs += [Need(name, deb, f"{name}()(64bit)") for name, deb in WINDOW_LIBRARIES.items() if not loads(name)]
        if not any(map(loads, OPENGL_DRIVERS)):
            needs.append(DRIVER)
        if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
            needs.append(FONTS)
    if virtual_display:
        needs += [program for program in VIRTUAL_DISPLAY if not shutil.which(program.name)]
    return needs


def missing_fonts() -> list[Need]:
    """Matplotlib brings Latin, Greek, Cyrillic, Arabic and Hebrew with it, and no more."""
    found = shutil.which("fc-list") and subprocess.call(["fc-list", "--quiet", ":lang=zh-cn"]) == 0
    return [] if found else [CJK_FONT]


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_commands(needs: list[Need]) -> list[list[str]]:
    """Empty where the system's package manager is none that we know."""
    if shutil.which("apt-get"):
        packages = [package for need in needs for package in need.debian.split()]
        return [["apt-get", "update", "-qq"], ["apt-get", "install", "-qq", "--no-install-recommends", *packages]]
    return [[tool, "install", "-y", *(need.rpm for need in needs)] for tool in ("dnf", "zypper") if shutil.which(tool)][
        :1
    ]


def as_administrator(line: str) -> list[str] | None:
    """The words to put before the commands of `line` to run them as root; None without the user's leave."""
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        return []
    if not shutil.which("sudo"):
        return None
    if os.environ.get("SEISCORE_ALLOW_SUDO") == "1":
        return ["sudo", "-n"]
    question = f"Some system packages are missing. Run this?\n{line}\n[y/N] "
    return ["sudo"] if sys.stdin.isatty() and input(question).strip().lower() in ("y", "yes") else None


def provide(needs: list[Need], *, optional: bool = False) -> None:
    """Install `needs`, or give the line that would, and stop unless they are `optional`."""
    if not needs:
        return
    commands, names = install_commands(needs), ", ".join(need.name for need in needs)
    if not commands:
        print(f"These seem to be missing; install them if Seiscore does not start: {names}", file=sys.stderr)
        return
    line = " && ".join(shlex.join(["sudo", *command]) for command in commands)
    if (prefix := as_administrator(line)) is not None:
        print(f"Installing system packages for {names}.", flush=True)
        quiet = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive"]
        # One unreachable repository fails the update, and need not fail the installation.
        statuses = [
            subprocess.call([*quiet, *c], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) for c in commands
        ]
        if not statuses[-1]:
            return
    if not optional:
        sys.exit(f"Some system packages are missing. Paste this line, then run the same command again:\n{line}")
    print(f"For {names}, paste this line:\n{line}", file=sys.stderr)
