from dataclasses import replace

import numpy as np
import pytest

from seiscore.project.manifest import Provenance
from seiscore.project.store import Store
from seiscore.project.work import FaultEdit, Horizon, Work, point_list
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.surfaces import Fault
from seiscore.workflow.boundaries import unconformity_edits
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.faults.fault_edits import NamedFault
from seiscore.workflow.planning import runner
from seiscore.workflow.survey import Survey

STICKS = [np.array([[5.0, 50, 10], [5, 58, 60]]), np.array([[25.0, 50, 10], [25, 58, 60]])]


def plane(crossline, inlines=range(30), lean=0.2):
    i, k = np.meshgrid(np.float32(inlines), np.arange(40, dtype=np.float32), indexing="ij")
    return Fault(5, i, crossline + np.float32(lean) * k, np.tile(np.float32([0, 1]), (len(i), 1)), np.ones_like(i))


def detect(store, stage, save):
    draft = store.draft(stage)
    save(draft)
    store.commit(stage, draft.finish(Provenance(), 0))


@pytest.fixture
def survey(make_project):
    return Survey(make_project(np.zeros((30, 70, 64))))


def with_faults(survey, *faults):
    detect(survey._store, "faults", lambda draft: draft.save_faults(faults))
    return survey.faults.all()


def with_unconformities(survey, *depths):
    depth = np.multiply.outer(depths, np.ones((30, 70))).astype(np.float32)
    detect(survey._store, "unconformities", lambda draft: draft.save_arrays("unconformities", {"depth": depth}))
    return survey.boundaries.all()


def edit(survey, *edits):
    for one in edits:
        survey.save_work(survey.work.with_edit(one))


def draw(sticks):
    return FaultEdit("draw", sticks=tuple(map(point_list, sticks)))


def listing(survey):
    return {e.name: (round(float(np.nanmin(e.fault.crossline))), e.hidden) for e in survey.faults.all()}


def test_fault_edits_survive_a_run_that_renumbers_and_moves_the_faults(survey):
    first, second, third = with_faults(survey, plane(5), plane(20), plane(35))
    edit(survey, fault_edits.rename(first, "Main"), fault_edits.delete([second]), fault_edits.hide([third]))
    edit(survey, draw(STICKS))
    assert listing(survey) == {"Main": (5, False), "F3": (35, True), "Drawn 1": (50, False)}
    with_faults(survey, plane(36), plane(12), plane(19, range(3, 30)), plane(6))
    assert listing(survey) == {"F1": (36, True), "F2": (12, False), "Main": (6, False), "Drawn 1": (50, False)}


def test_an_edit_finds_its_own_fault_and_not_one_that_crosses_it(survey):
    _, crossing = with_faults(survey, plane(10, lean=0.2), plane(18, lean=-0.2))
    edit(survey, fault_edits.delete([crossing]))
    assert listing(survey) == {"F1": (10, False)}
    with_faults(survey, plane(10, lean=0.2))
    assert listing(survey) == {"F1": (10, False)}


def test_merge_split_and_undo(survey):
    edit(survey, fault_edits.merge(with_faults(survey, plane(20, range(12)), plane(20, range(16, 30)))))
    merged, (whole,) = survey.work, survey.faults.all()
    assert (survey.volumes.slice("faults", 2, 20) == 1).any(axis=1).all()
    edit(survey, fault_edits.split(whole, (8, 24, 25)))
    assert [entry.name for entry in survey.faults.all()] == ["F1a", "F1b"]
    assert set(np.unique(survey.volumes.slice("faults", 2, 20))) == {0, 1, 2}
    survey.save_work(merged)
    assert [entry.name for entry in survey.faults.all()] == ["F1"]
    survey.save_work(Work())
    assert not survey.volumes.slice("faults", 2, 20)[14].any()


def test_an_impossible_edit_is_refused_when_it_is_made():
    with pytest.raises(SeiscoreError, match="side by side"):
        fault_edits.merge([NamedFault(plane(5), "A"), NamedFault(plane(40), "B")])


def test_no_two_faults_share_a_name(survey):
    first, _ = with_faults(survey, plane(5), plane(20))
    survey.save_work(survey.faults.renamed(first, "F2"))
    assert list(listing(survey)) == ["F2 (2)", "F2"]


def test_untouched_faults_keep_their_throws_and_a_drawn_one_gets_its_own_from_the_next_run(interpreted_copy):
    with Store(interpreted_copy, writable=True) as store:
        survey = Survey(store)
        edit(survey, fault_edits.delete([survey.faults.all()[0]]), draw(STICKS))
        *kept, drawn = survey.faults.all()
        assert kept and all(entry.fault.throw is not None for entry in kept)
        assert drawn.fault.throw is None
        runner.run(store, ["throws"])
        assert survey.faults.all()[-1].fault.throw is not None
        assert len(store.require("throws").faults()) == len(kept) + 1


def test_an_accepted_unconformity_keeps_its_strength(survey):
    depth, strength = np.full((1, 30, 70), 20, np.float32), np.tile(np.float32(np.arange(70) > 40), (1, 30, 1))
    store, maps = survey._store, {"depth": depth, "strength": strength}
    detect(store, "unconformities", lambda draft: draft.save_arrays("unconformities", maps))
    store.save_work(unconformity_edits.accept(Work(), survey.boundaries.all()[0], store))
    kept = with_unconformities(survey, 50)[0]
    np.testing.assert_array_equal(kept.conformable, strength[0] == 0)


def test_verdicts_on_unconformities_survive_a_new_run(survey):
    store, (upper, middle, lower) = survey._store, with_unconformities(survey, 10, 30, 50)
    work = unconformity_edits.accept(Work(), upper, store)
    work = unconformity_edits.rename(unconformity_edits.delete(work, middle), lower, "Base")
    store.save_work(work)

    def after(*depths):
        return [(u.name, u.depth[0, 0], u.status) for u in with_unconformities(survey, *depths)]

    assert after(11, 31, 49) == [("U1", 10, "accepted"), ("Base", 49, "detected")]
    assert after(20, 29) == [("U1 (kept)", 10, "accepted"), ("U1", 20, "detected")]
    assert survey.volumes.slice("unconformities", 0, 3)[7].nonzero()[0].tolist() == [10, 20]


def test_a_replaced_unconformity_gives_way_to_the_boundary_and_returns_when_that_goes(survey):
    store, (detected,) = survey._store, with_unconformities(survey, 30)
    own = Horizon("Mine", imported=store.keep_surface(np.full((30, 70), 40.2, np.float32)))
    store.save_work(unconformity_edits.replace_with(Work((own,)), detected, "Mine"))
    assert store.work.constraints == (replace(own, boundary=True, use_in_rgt=True),)
    assert survey.boundaries.all() == []
    assert np.bincount(survey.volumes.read("sequences")[0, 0]).tolist() == [0, 41, 23]
    store.save_work(store.work.with_horizon_renamed("Mine", "Ours").without_horizon("Ours"))
    assert len(survey.boundaries.all()) == 1
