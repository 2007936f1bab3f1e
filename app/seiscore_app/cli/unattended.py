"""The whole job with nobody at a screen: interpret, then leave exports and a picture beside the project."""

from __future__ import annotations

from pathlib import Path

from seiscore.io.layout import Crop, Layout
from seiscore.workflow.survey import Survey
from seiscore_app.cli.importing import import_or_resume
from seiscore_app.cli.interpret import run_stages
from seiscore_app.cli.picture import save_overview
from seiscore_app.cli.terminal import bar, say

_ISOSURFACES = 5


def project_of(survey: Path) -> Path:
    """Import `survey` into a project named after it in the working folder."""
    folder = Path(f"{survey.stem}-project")
    import_or_resume(survey, folder, Layout(), Crop())
    return folder


def deliver(project: Path) -> None:
    with Survey.open(project, writable=True) as opened:
        run_stages(opened)
        folder = opened.path.with_name(f"{opened.path.name}-exports")
        surfaces = [item.name for item in opened.items.listed() if item.form in ("horizon", "faults")]
        names = [*surfaces, f"isosurfaces:{_ISOSURFACES}", "rgt", "wheeler"] if opened.live.any() else []
        with bar("Exporting"):
            written = opened.exporter.export_all(folder, names=names).paths
            save_overview(opened, folder / "overview.png")
    say(f"Wrote {len(written)} exports and the picture overview.png to {folder}")
