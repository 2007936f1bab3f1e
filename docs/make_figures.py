"""Draw the figure of each methods page, from modelled surveys: `python docs/make_figures.py`."""

from __future__ import annotations

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import seiscore
from seiscore import methods
from seiscore.faults.evidence.learned import fault_probability
from seiscore.modelling.basin.survey import model_basin
from seiscore.project.store import Store
from seiscore.workflow.demo import create_demo

FOLDER = Path(__file__).with_name("methods")
UNSEEN = 3_000_000
"""Beyond the seeds of training."""


@contextmanager
def figure(name: str, *titles: str) -> Iterator[list[Axes]]:
    page = Figure(figsize=(11, 3.2), layout="constrained")
    panels = list(page.subplots(1, len(titles)))
    for panel, title in zip(panels, titles, strict=True):
        panel.set_title(title, fontsize=10)
        panel.tick_params(labelsize=7)
    yield panels
    page.savefig(drawn := io.BytesIO(), dpi=90)
    Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(
        FOLDER / f"{name}.png", optimize=True
    )


def seismic(panel: Axes, values: np.ndarray) -> None:
    clip = np.nanpercentile(np.abs(values), 99)
    panel.set_facecolor("#bfe3ee")
    panel.imshow(values.T, cmap="gray_r", vmin=-clip, vmax=clip, aspect="auto")


def score(panel: Axes, values: np.ndarray, *, floor: float = 0.15, colours: str = "autumn_r") -> None:
    panel.imshow(np.ma.masked_less(np.nan_to_num(values.T), floor), cmap=colours, vmin=floor, vmax=1, aspect="auto")


def of_the_demo(project: seiscore.Project) -> None:
    inline, z = project.geometry.shape[0] // 2, project.geometry.z

    def section(name: str) -> np.ndarray:
        return project.volume(name)[inline]

    with figure("faults", "Likelihood, from the scan", "Probability, from the network", "Surfaces") as panels:
        for panel, name in zip(panels, ("fault-likelihood", "fault-probability", "faults"), strict=True):
            seismic(panel, section("seismic"))
            score(panel, section(name), floor=0.25)
    with figure("unfaulting", "Smoothed between the faults", "Throw", "Unfaulted") as panels:
        for panel, name in zip(panels, ("smoothed", "smoothed", "unfaulted"), strict=True):
            seismic(panel, section(name))
        traces, samples = np.nonzero(section("throw"))
        dots = panels[1].scatter(traces, samples, c=section("throw")[traces, samples], s=8, cmap="plasma")
        panels[1].figure.colorbar(dots, label="ms")
    with figure("unconformities", "Seismic", "Evidence", "Surfaces, with their correlative conformities") as panels:
        for panel in panels:
            seismic(panel, section("seismic"))
        score(panels[1], section("unconformity-likelihood"), floor=0.3)
        score(panels[2], section("unconformities"))
    with figure("rgt", "Isochrons", "Age", "Confidence") as panels:
        seismic(panels[0], section("seismic"))
        panels[0].contour(section("rgt").T, 24, colors="#e8590c", linewidths=0.6)
        panels[1].imshow(section("rgt").T, cmap="turbo", aspect="auto")
        panels[2].imshow(section("rgt-confidence").T, vmin=0, vmax=1, aspect="auto")
    with figure("stratigraphy", "Seismic", "By age: a gap is a hiatus", "A stratal slice") as panels:
        wheeler = project.volume("wheeler")[...]
        whole = np.flatnonzero(np.isfinite(wheeler[..., : z.count // 3]).mean(axis=(0, 1)) > 0.95)
        level = whole[np.nanstd(wheeler[..., whole], axis=(0, 1)).argmax()]
        for panel, values in zip(panels, (section("seismic"), wheeler[inline], wheeler[..., level].T), strict=True):
            seismic(panel, values - np.nanmedian(values))
        panels[1].axhline(level, color="#e8590c", linestyle="--")
    with figure("coherence", "Seismic", "Coherence", "Discontinuities") as panels:
        seismic(panels[0], section("seismic"))
        panels[1].imshow(section("coherence").T, cmap="gray", aspect="auto")
        seismic(panels[2], section("seismic"))
        score(panels[2], section("discontinuities"))
    with figure("horizons", "One point", "The horizon", "Its confidence") as panels:
        point = inline, project.geometry.shape[1] // 2, 0.64 * z.count
        depth = z.index(project.pick("Top", project.geometry.points_to_lines(np.array([point])), snap="peak"))
        seismic(panels[0], section("seismic"))
        panels[0].plot(depth[inline], "#e8590c", point[1], depth[point[:2]], "co")
        panels[1].imshow(depth, cmap="Spectral", aspect="auto")
        panels[2].imshow(project.surface("Top:confidence"), vmin=0, vmax=1, aspect="auto")
    with figure("wells", "Seismic", "Gamma ray, spread from three wells along equal ages") as panels:
        project.wells.spread("GR", "Gamma")
        seismic(panels[0], section("seismic"))
        panels[1].imshow(section("Gamma").T, cmap="YlOrBr", aspect="auto")


def of_basins(scratch: Path) -> None:
    basins = [model_basin((1, 320, 200), seed=UNSEEN + k) for k in range(12)]
    with figure("modelling", "Three random basins", "", "") as panels:
        for panel, basin in zip(panels, basins, strict=False):
            seismic(panel, basin.seismic[0])
    with figure("networks", "A basin that it was not trained on", "The true faults", "The network's") as panels:
        basin = max(basins, key=lambda one: np.minimum(np.abs(one.throw) * one.fault, 4).sum())
        for panel, values in zip(panels, (0 * basin.fault, basin.fault, fault_probability(basin.seismic)), strict=True):
            seismic(panel, basin.seismic[0])
            score(panel, values[0], floor=0.3)
    recorded = methods.model_survey((1, 160, 400), faults=1, period=24, seed=2).seismic
    recorded[0, np.arange(400) < np.linspace(90, 20, 160)[:, None]] = 0
    recorded[0, 100:106] = -999.25
    np.save(scratch / "line.npy", recorded)
    with (
        seiscore.import_survey(scratch / "line.npy", scratch / "line") as project,
        figure(
            "conditioning", "As recorded: a mute, null traces, 24 samples a period", "As the methods get it"
        ) as panels,
    ):
        project.run("conditioning")
        panels[0].imshow(recorded[0].T, cmap="gray_r", vmin=-recorded.max() / 2, vmax=recorded.max() / 2, aspect="auto")
        seismic(panels[1], Store(project.path).require("conditioning").volume("conditioned")[0])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        create_demo(Path(folder, "demo"))
        with seiscore.open_project(Path(folder, "demo")) as demo:
            demo.run("wheeler", "discontinuities")
            of_the_demo(demo)
        of_basins(Path(folder))
