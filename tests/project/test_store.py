import json
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from seiscore.project.files import Damaged
from seiscore.project.locking import Busy
from seiscore.project.manifest import Provenance
from seiscore.project.store import Store
from seiscore.project.work import FaultEdit, Horizon, Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.surfaces import Fault

SEISMIC = np.random.default_rng(0).normal(size=(4, 5, 12))
PICKED = Work().with_horizon(Horizon("Top", ((1.0, 2.0, 3.5),)))


@pytest.fixture
def store(make_project):
    return make_project(SEISMIC)


def finish(store, stage, *, needs=(), parameters=None, honours=(), faults=()):
    draft = store.draft(stage)
    draft.save_faults(faults)
    inputs = {name: store.require(name).record.identifier for name in needs}
    work = {aspect: store.work.digest(aspect) for aspect in honours}
    store.commit(stage, draft.finish(Provenance(parameters or {}, inputs, work), 0))


def rewrite_manifest(store, change):
    store.close()
    path = store.path / "seiscore.json"
    manifest = json.loads(path.read_text())
    change(manifest)
    path.write_text(json.dumps(manifest))


def test_a_change_makes_stale_what_depends_on_it_and_nothing_else(store):
    finish(store, "a", parameters={"width": 1})
    finish(store, "b", needs=["a"], honours=["constraints"])
    finish(store, "c", needs=["b"])
    finish(store, "d", needs=["survey"])

    def stale():
        return "".join(stage for stage in "abcd" if store.state(stage) == "stale")

    store.choose_parameters({"a": {"width": 2}})
    assert stale() == "abc"
    store.choose_parameters({"a": {"width": 1}})
    store.save_work(PICKED)
    assert stale() == ""
    store.save_work(PICKED.with_horizon(replace(PICKED.horizons[0], use_in_rgt=True)))
    assert stale() == "bc"
    finish(store, "b", needs=["a"], honours=["constraints"])
    store.save_work(store.work.with_horizon_renamed("Top", "Base"))
    assert stale() == "c"
    assert store.state("e") == "not run"


def test_naming_or_hiding_a_fault_does_not_make_throws_stale(store):
    finish(store, "throws", honours=["faults"])
    store.save_work(Work(fault_edits=(FaultEdit("rename", name="Main"), FaultEdit("hide"))))
    assert store.state("throws") == "done"
    store.save_work(store.work.with_edit(FaultEdit("delete")))
    assert store.state("throws") == "stale"


def test_faults_come_back_as_they_were_saved(store):
    def grid(*shape):
        return np.random.default_rng(sum(shape)).normal(size=shape).astype(np.float32)

    bare = Fault(3, grid(2, 5), grid(2, 5) + 1, grid(2, 2), grid(2, 5) + 2)
    measured = Fault(0, grid(4, 3), grid(4, 3) + 1, grid(4, 2), grid(4, 3) + 2, grid(4, 3) + 3, grid(4, 3) + 4)
    finish(store, "faults", faults=[bare, measured, bare])
    for back, saved in zip(Store(store.path).require("faults").faults(), [bare, measured, bare], strict=True):
        np.testing.assert_equal(vars(back), vars(saved))


def test_a_moved_project_has_its_work_and_its_data(store, tmp_path):
    depth = np.full((4, 5), 6.5, np.float32)
    store.save_work(PICKED.with_horizon(Horizon("Loaded", imported=store.keep_surface(depth))))
    store.close()
    with Store(shutil.move(store.path, tmp_path / "elsewhere"), writable=True) as moved:
        assert moved.work == store.work
        np.testing.assert_array_equal(moved.kept_surface(moved.work.horizons[1].imported), depth)
        np.testing.assert_array_equal(moved.require("survey").volume("seismic")[...], SEISMIC.astype(np.float32))


def test_a_solution_is_found_again_after_undo_and_old_ones_do_not_pile_up(store):
    horizon, steps = Horizon("Top"), []
    for depth in range(40):
        horizon = replace(horizon, points=((1.0, 2.0, float(depth)),))
        steps.append(horizon := store.keep_solution(horizon, {"depth": np.full((4, 5), depth)}))
        store.save_work(Work((horizon,)))
    assert [store.depth(step)[0, 0] for step in steps] == list(range(40))
    store.close()
    assert (
        len(list((store.path / "surfaces").iterdir())) == len(horizon.solutions) + 1 == 14
    )  # and the first, in a copy


def test_a_second_writer_is_refused_and_a_reader_is_not(store):
    with pytest.raises(Busy, match="another Seiscore"):
        Store(store.path, writable=True)
    with pytest.raises(SeiscoreError, match="not open for writing"):
        Store(store.path).save_work(PICKED)


def test_the_lock_of_a_killed_writer_clears_itself(store):
    store.close()
    script = "import sys, pathlib, seiscore.project.locking as l; held = l.lock(pathlib.Path(sys.argv[1])); input('.')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, store.path], **pipes) as writer:
        assert writer.stdout.read(1) == b"."
        with pytest.raises(Busy):
            Store(store.path, writable=True)
        writer.kill()
    with Store(store.path, writable=True) as again:
        assert again.writable


def test_work_that_could_not_be_read_back_is_not_saved(store):
    store.save_work(PICKED)
    with pytest.raises(SeiscoreError, match="Cannot save"):
        store.save_work(Work((Horizon("Top", ((1.0, 2.0, np.nan),)),)))
    assert store.work == Store(store.path).work == PICKED


def test_damaged_work_is_reported_and_left_for_the_user_to_mend(store):
    key = store.keep_surface(np.zeros((4, 5), np.float32))
    store.save_work(Work((Horizon("Loaded", imported=key),)))
    store.close()
    (store.path / "work.json").write_text('{"horizons": [')
    with pytest.raises(Damaged, match=r"work\.json"):
        Store(store.path, writable=True)
    assert (store.path / "surfaces" / f"{key}.npz").exists()


def test_a_stick_far_outside_the_survey_is_neither_saved_nor_opened(store):
    stray = (((0.0, 0.0, 0.0), (1e9, 0.0, 9.0)),)
    with pytest.raises(SeiscoreError, match="far outside"):
        store.save_work(Work(fault_edits=(FaultEdit("draw", sticks=stray),)))
    (store.path / "work.json").write_text(json.dumps({"fault_edits": [{"action": "draw", "sticks": stray}]}))
    with pytest.raises(SeiscoreError, match="far outside"):
        Store(store.path)


def test_a_newer_format_is_refused_by_name(store):
    rewrite_manifest(store, lambda manifest: manifest.update(version=4, geometry="changed beyond recognition"))
    with pytest.raises(SeiscoreError, match="format version 4"):
        Store(store.path)


@pytest.mark.parametrize(
    "change",
    [
        lambda manifest: manifest["geometry"]["inlines"].update(count=10**12),
        lambda manifest: manifest["geometry"]["z"].update(step=0),
        lambda manifest: manifest["geometry"].update(inline_vector=[0, 0]),
        lambda manifest: manifest.update(period="8"),
        lambda manifest: manifest.update(results={}),
        lambda manifest: manifest["results"]["survey"]["volumes"][0]["item"]["encoding"].update(dtype="object"),
    ],
)
def test_a_manifest_that_makes_no_sense_is_refused(store, change):
    rewrite_manifest(store, change)
    with pytest.raises(Damaged, match=r"seiscore\.json"):
        Store(store.path)


@pytest.mark.parametrize("identifier", ["../../outside", "..", "{outside}", "link"])
def test_a_result_cannot_lead_out_of_the_project(store, tmp_path, identifier):
    finish(store, "faults")
    outside = shutil.copytree(store.path / "results" / store.require("faults").record.identifier, tmp_path / "outside")
    (store.path / "results" / "link").symlink_to(outside)
    rewrite_manifest(store, lambda m: m["results"]["faults"].update(identifier=identifier.format(outside=outside)))
    with Store(store.path, writable=True) as opened:
        with pytest.raises(Damaged):
            opened.require("faults").faults()
        finish(opened, "faults")
        assert opened.require("faults").faults() == []
    assert (outside / "faults.npz").exists()


def test_results_that_depend_on_each_other_do_not_hang_the_reader(store):
    finish(store, "a")
    finish(store, "b", needs=["a"])
    inputs = {"b": store.require("b").record.identifier}
    rewrite_manifest(store, lambda manifest: manifest["results"]["a"]["provenance"].update(inputs=inputs))
    assert Store(store.path).state("a") == "done"


def test_a_pickle_in_a_project_is_not_loaded(store, monkeypatch):
    finish(store, "faults")
    archive = store.path / "results" / store.require("faults").record.identifier / "faults.npz"
    np.savez(archive, layout=np.array([{}], object))
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("a pickle was loaded"))
    assert "faults" in store.check(thorough=True)
    assert store.state("faults") == "damaged"


@pytest.mark.parametrize("name", ["", "  ", "two\nlines", "x" * 200])
def test_a_name_must_be_printable(name):
    with pytest.raises(SeiscoreError, match="cannot be a name"):
        Work().with_horizon(Horizon(name))
