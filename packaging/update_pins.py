"""Write pins.txt from pyproject.toml, and check that it resolves to wheels on every supported platform. Needs uv.

python3 packaging/update_pins.py [--upgrade]
"""

from __future__ import annotations

import os
import subprocess
import sys

from launch import EXTRAS, PINS, ROOT

PLATFORMS = ("x86_64-manylinux_2_34", "aarch64-manylinux_2_39", "x86_64-pc-windows-msvc", "aarch64-apple-darwin")
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
OLDEST_MACOS = "15.0"
COMPILE = ["uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate", "pyproject.toml"]
COMPILE += [f"--extra={extra}" for extra in EXTRAS]


def has_wheels(platform: str, python: str) -> bool:
    target = ["--python-platform", platform, "--python-version", python, "--only-binary", ":all:"]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    command = [*COMPILE, *target, "--constraints", str(PINS)]
    return not subprocess.call(command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL)


def main(options: list[str]) -> int:
    # The fewest versions, so that every platform runs the ones that are tested.
    universal = ["--universal", "--python-version", PYTHONS[0], "--fork-strategy", "fewest"]
    subprocess.run([*COMPILE, *universal, "--output-file", str(PINS), *options], cwd=ROOT, check=True)
    found = {(platform, python): has_wheels(platform, python) for platform in PLATFORMS for python in PYTHONS}
    for (platform, python), resolved in found.items():
        print(f"{platform}, Python {python}: {'wheels' if resolved else 'NO WHEELS'}")
    return int(not all(found.values()))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
