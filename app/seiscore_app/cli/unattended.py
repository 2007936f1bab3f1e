"""The whole job with nobody at a screen: interpret, then leave exports and a picture beside the project."""

from __future__ import annotations

from pathlib import Path

from seiscore.io.layout import Crop, Layout
from seiscore.project.store import Store
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.exchange.exportables import exportables
from seiscore.workflow.exchange.exporting import export_all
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
    with Store(project, writable=True) as store:
        run_stages(store)
        catalogue, folder = Catalogue(store), store.path.with_name(f"{store.path.name}-exports")
        surfaces = [entry.name for entry in exportables(catalogue) if entry.kind in ("horizon", "faults")]
        names = [*surfaces, f"isosurfaces:{_ISOSURFACES}", "rgt", "wheeler"] if store.live.any() else []
        with bar("Exporting"):
            written = export_all(catalogue, folder, names=names)
            save_overview(catalogue, folder / "overview.png")
    say(f"Wrote {len(written)} exports and the picture overview.png to {folder}")
