"""The project's fault classifier: trained on the user's picks, or taken from a file."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from seiscore.project.manifest import CONDITIONING, SURVEY, VolumeInfo
from seiscore.project.sources import WORK
from seiscore.project.work import CLASSIFIER, KeptItem, Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.words import count_of
from seiscore.survey.arrays import Points
from seiscore.survey.lazy import Drawn, LazyVolume
from seiscore.workflow.faults.classifier_file import (
    SavedClassifier,
    classifier_of,
    from_settings,
    read_classifier,
    write_classifier,
)
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.items.kinds import DrawnVolume, ItemKind
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.regridding import on_survey_grid

if TYPE_CHECKING:
    from seiscore.faults.evidence.classifier import Measures

NEEDS = "fault-probability", "fault-likelihood"
"""The stages that must be up to date before training."""
LEARNT = VolumeInfo("trained-fault-probability", "Trained fault probability", "score", range=(0, 1))
_POOR = 0.5  # of the picks found, or of the finds picked


class Training(Subject):
    def kinds(self) -> Iterator[ItemKind]:
        learnt = DrawnVolume(
            LEARNT,
            NEEDS[0],
            self._token,
            self._learnt,
            lambda: (0, 1),
            lambda _: self._can_show(),
            lambda: (NEEDS[1], WORK + CLASSIFIER),
        )
        yield ItemKind(name=CLASSIFIER, form="volume", volumes=(learnt,), cautions=self._cautions)

    def kept(self) -> KeptItem | None:
        return next(iter(self._store.work.kept_of(CLASSIFIER)), None)

    def picks(self) -> list[Points]:
        """The sticks that have been given for training."""
        if not (kept := self.kept()):
            return []
        arrays = self._store.kept_arrays(kept.arrays)
        return np.split(arrays["nodes"], arrays["ends"])[:-1]

    def trained(self, more: Sequence[ArrayLike]) -> tuple[KeptItem, str, list[str]]:
        """A classifier from the earlier picks, `more` and the verdicts; an account of it; and warnings."""
        from seiscore.faults.evidence.training import picked_sections, train  # loads scipy
        from seiscore.workflow.faults.verdicts import judged_sections

        sticks = [np.asarray(stick, float) for stick in more]
        if not all(np.isfinite(stick).all() for stick in sticks):
            raise SeiscoreError("A stick has a node with no position. Correct or remove it.")
        sticks = list({stick.tobytes(): stick for stick in (*self.picks(), *sticks) if len(stick)}.values())
        grid, line = self._store.require(CONDITIONING).grid, self._store.geometry.is_line
        examples, astray = picked_sections([grid.points_to_working(stick) for stick in sticks], grid.shape)
        judged = judged_sections(self._store.work, self._items[Faults].all(), grid, examples)
        result = train(self._measures(), [*examples, *judged])
        network, scan, bias = result.classifier.network, result.classifier.scan, result.classifier.bias
        saved = SavedClassifier("seiscore fault classifier", 1, "line" if line else "volume", [*network], [*scan], bias)
        taught = [f"{count_of(len(sticks) - astray, 'stick')} on {count_of(len(examples), 'section')}"] * bool(examples)
        taught += [count_of(len(judged), "accepted or deleted fault")] * bool(judged)
        account = (
            f"Trained on {' and '.join(taught)}. There it finds {result.found:.0%} of what is picked, "
            f"and {result.confirmed:.0%} of what it finds is picked."
        )
        warnings = [f"Left out as flat, or on no inline or crossline: {count_of(astray, 'stick')}."] * bool(astray)
        if min(result.found, result.confirmed) < _POOR:
            warnings.append("It follows the picks poorly. Check that every fault on those sections is picked.")
        return self._item(saved, sticks), account, warnings

    def loaded(self, path: Path) -> KeptItem:
        """The picks stay, for the next training."""
        return self._item(read_classifier(path), self.picks())

    def save(self, path: Path) -> None:
        write_classifier(path, self._saved())

    def without_picks(self) -> KeptItem:
        return self._item(self._saved(), [])

    def forgotten(self) -> Work:
        kept = self.kept()
        return self._store.work.without_kept(kept.identity) if kept else self._store.work

    def _saved(self) -> SavedClassifier:
        if not (kept := self.kept()):
            raise SeiscoreError("The project has no fault classifier. Train one with `seiscore train-faults`.")
        return from_settings(kept.settings)

    def _item(self, saved: SavedClassifier, sticks: Sequence[Points]) -> KeptItem:
        nodes, ends = np.concatenate([np.empty((0, 3)), *sticks]), np.cumsum([len(one) for one in sticks], dtype=int)
        key = self._store.keep_arrays({"nodes": nodes, "ends": ends})
        return KeptItem(CLASSIFIER, "Fault classifier", key, settings=asdict(saved))

    def _cautions(self) -> Iterator[str]:
        if not (kept := self.kept()):
            return
        evidence = self._store.manifest.parameters.get("faults", {}).get("evidence", "combined")
        if evidence != "combined":
            yield f"The fault classifier is not used, as the evidence for faults is {evidence}. Choose combined."
        elif (kept.settings.get("trained_on") == "line") != self._store.geometry.is_line:
            yield (
                f"The fault classifier was trained on a {kept.settings.get('trained_on')}, whose evidence differs from "
                "this survey's. Check the faults, or train again here."
            )

    def _token(self) -> Hashable:
        return self._store.work.digest(CLASSIFIER), *map(self._identifier, (CONDITIONING, *NEEDS))

    def _can_show(self) -> bool:
        results = [self._store.result(stage) for stage in (CONDITIONING, *NEEDS)] if self.kept() else [None]
        return all(results) and len({result.grid for result in results if result}) == 1

    def _measures(self) -> Measures:
        from seiscore.faults.evidence.classifier import Measures  # loads scipy

        store, conditioning = self._store, self._store.require(CONDITIONING)
        seismic, _ = inputs.conditioned(conditioning, store.require(SURVEY), store.live)
        probability, likelihood = (store.require(stage).volume(stage) for stage in NEEDS)
        return Measures(seismic, probability, likelihood, float(conditioning.facts.get("period") or store.period))

    def _learnt(self) -> LazyVolume:
        classifier, grid = classifier_of(self._store.work), self._store.require(CONDITIONING).grid
        assert classifier is not None
        working = Drawn(grid.shape, np.float32, partial(classifier.evidence, self._measures()))
        return on_survey_grid(working, LEARNT, grid, self._store.live)
