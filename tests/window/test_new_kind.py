"""A kind of item declared in this one file is listed, drawn, stored, exported, converted, reported and marked stale."""

import numpy as np
import pytest

import seiscore
from seiscore.project.work import KeptItem
from seiscore.workflow.items.kinds import Item, ItemKind
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.subjects import SUBJECTS
from seiscore.workflow.survey import Survey


class Contacts(Subject):
    """Flat fluid contacts."""

    def kinds(self):
        yield ItemKind(name="contact", form="horizon", listed=self._listed, group="Contacts", kept=True, precedence=1)

    def with_contact(self, name, sample):
        arrays = self._store.keep_arrays({"depth": np.where(self._store.live, np.float32(sample), np.nan)})
        return self._store.work.with_kept(KeptItem("contact", name, arrays, "#00aa55", {}, self._store.as_now(["rgt"])))

    def _listed(self):
        for one in self._store.work.kept_of("contact"):

            def read(one=one):
                return {one.name: self._store.kept_arrays(one.arrays)["depth"]}

            yield Item(
                one.name, one.name, read, (one.identity,), one.identity, colour=one.colour, remedy="Set it again."
            )


@pytest.fixture
def project(interpreted_copy):
    SUBJECTS.append(Contacts)
    with Survey.open(interpreted_copy, writable=True) as survey:
        survey.save_work(survey.items[Contacts].with_contact("OWC", 40))
    yield interpreted_copy
    SUBJECTS.remove(Contacts)


def test_it_shows_in_the_tree_and_on_the_sections_and_can_be_renamed_and_deleted(project, start_window):
    user = start_window()
    user.open(project)
    listing, key = user.panel("Project"), ("contact", "OWC")
    assert (listing.items[key].text(0), listing.items[key].parent().text(0)) == ("OWC", "Contacts")
    assert [entry.colour for entry in user.session.surfaces.shown() if entry.key == key] == ["#00aa55"]
    user.tick(key)
    user.settle()
    assert key not in [entry.key for entry in user.session.surfaces.shown()]
    user.session.picking.rename(key, "GWC")
    user.settle()
    user.session.picking.delete([("contact", "GWC")])
    user.settle()
    assert not any(kind == "contact" for kind, _ in listing.items)
    user.session.history.undo()
    user.settle()
    assert ("contact", "GWC") in listing.items


def test_it_is_exported_with_its_maps_and_in_depth(project, command):
    assert "OWC:amplitude" in command("export", project).out
    assert command("export", project, "OWC", "owc.npy").status == 0
    with seiscore.open_project(project) as opened:
        z = opened.geometry.z.value(40)
        opened.wells.velocity_from_function([(0, 3000)])
        assert np.nanmean(opened.surface("depth:OWC")) == pytest.approx(1.5 * z, abs=0.1)
    assert np.nanmean(np.load("owc.npy")) == pytest.approx(z)


def test_it_is_in_the_report_and_goes_stale_with_its_source(project, command, tmp_path):
    with seiscore.open_project(project) as opened:
        opened.study.report(tmp_path / "report.html")
        with pytest.warns(UserWarning, match="OWC: stale"):
            opened.run("rgt", force=True)
    page = (tmp_path / "report.html").read_text()
    assert "<td>Contacts</td><td>OWC</td><td>up to date</td>" in page and '<img alt="OWC"' in page
    assert "OWC: stale after a change to the stage rgt." in command("info", project).out
