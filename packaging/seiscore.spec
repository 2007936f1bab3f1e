# PyInstaller's recipe for dist/seiscore, a folder that needs no Python:
#   python3 packaging/launch.py --install bundle
#   .venv/bin/pyinstaller --noconfirm packaging/seiscore.spec
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

here = Path(SPECPATH)
icon = here.parent / "resources" / "seiscore_resources" / "icons" / "seiscore.png"

analysis = Analysis(
    [str(here.parent / "app" / "seiscore_app" / "__main__.py")],
    # These load their modules by name, when they are first needed.
    hiddenimports=[
        module
        for package in ("seiscore", "seiscore_app", "seiscore_resources", "pyvista", "vtkmodules")
        for module in collect_submodules(package, lambda name: not {"test", "web", "trame", "ext"} & set(name.split(".")))
    ],
    datas=[
        *collect_data_files("seiscore_resources"),
        *collect_data_files("seiscore", includes=["**/*.onnx"]),
        *copy_metadata("seiscore", recursive=True),
    ],
    excludes=["IPython", "PyQt5", "PySide2", "PySide6", "hypothesis", "mypy", "pytest", "tkinter", "wx"],
    # Numba files its cache under a kernel's source path. Without a source that path follows the working folder,
    # and the kernels would be compiled again wherever the program is started.
    module_collection_mode={"seiscore": "py"},
)
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="seiscore",
    icon=None if sys.platform == "linux" else str(icon),
)
# The graphics driver is the system's, and fails to load beside older copies of the libraries that it uses.
of_the_system = ("libstdc++.so", "libgcc_s.so", "libgbm.so", "libdrm", "libglapi.so")
binaries = [entry for entry in analysis.binaries if not entry[0].startswith(of_the_system)]
folder = Path(COLLECT(program, binaries, analysis.datas, name="seiscore").name)

shutil.copy(icon, folder)
if sys.platform == "linux":
    shutil.copy(here / "seiscore.desktop", folder)
    shutil.copy(here / "add-to-menu.sh", folder)
