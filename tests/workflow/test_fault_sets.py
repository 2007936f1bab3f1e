"""Fault sets, locks and the warning on a merge, through the scripting interface and the command."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from seiscore import SeiscoreError, open_project
from seiscore.faults.editing import fault_from_sticks, split_fault
from seiscore.mapping.twins import twins
from seiscore.workflow.exchange.exporting import formats_of
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.faults.fault_edits import NamedFault, Replayed
from seiscore.workflow.survey import Survey

AWKWARD = '=Major <b>&, "x"/..'


@pytest.fixture
def project(interpreted_copy):
    with open_project(interpreted_copy) as opened:
        yield opened


def draw(project, name, inlines, crossline, z=(840, 1000)):
    project.draw_fault(name, [[(inline, crossline, z[0]), (inline, crossline + 2, z[1])] for inline in inlines])


def drop_all_but_the_largest(project):
    sizes = sorted(one.present.sum() for name, one in project.faults().items())
    project.run("throws", parameters={"faults": {"smallest": int(sizes[-2]) + 1}})


def test_each_criterion_selects(project):
    found = list(project.faults())
    project.draw_fault("Across", [[(1004, crossline, 1100), (1005, crossline, 1140)] for crossline in (2004, 2012)])
    select, corners = project.select_faults, [(1001, 2002), (1008, 2002), (1008, 2013), (1001, 2013)]
    assert select(polygon=corners) == select(height=(None, 50)) == select(area=(None, 20_000)) == ["Across"]
    # Crosslines run 66 degrees from north.
    assert select(strike=(50, 80)) == select(strike=(230, 260)) == ["Across"]
    assert select(strike=(80, 50)) == select(score=(None, 0.999)) == found and select(strike=(0, 180)) == select()
    assert select(largest=len(found) + 1)[-1] == "Across" and select(largest=1, strike=(50, 80)) == ["Across"]
    project.pick("Shallow", [(1020, 2030, 900)])
    assert "Across" not in select(cuts="Shallow") and select(largest=1)[0] in select(cuts="Shallow")
    for bad in ({"area": (2, 1)}, {"largest": 0}, {"score": 0.5}, {"strike": (0, np.nan)}, {"polygon": corners[:2]}):
        with pytest.raises(SeiscoreError):
            select(**bad)


def test_a_set_is_exported_alone_in_every_format(project, tmp_path):
    draw(project, "Outsider", (1003, 1010), 2005)
    members = project.select_faults(largest=2)
    project.make_fault_set(AWKWARD, members)
    for format in formats_of("faults"):
        with pytest.warns(UserWarning, match="stale"):
            paths = project.export(AWKWARD, tmp_path / f"{format.name}{format.extensions[0]}", format=format.name)
        assert len(paths) == (2 if format.name == "opendtect-fault" else 1)
        assert all(path.stat().st_size and b"Outsider" not in path.read_bytes() for path in paths)
    assert sorted(row[0] for row in csv.reader((tmp_path / "csv.csv").open()) if row[0] in members) == sorted(members)
    for taken in ("rgt", "all", "Outsider", " "):
        with pytest.raises(SeiscoreError):
            project.make_fault_set(taken, members)


def test_only_a_change_that_matters_makes_rgt_stale(project):
    names, polygons = project.select_faults(largest=9), "H:fault-polygons"
    unfaulted = project.volume("unfaulted")[...]
    project.pick("H", [(1020, 2030, 940)])
    project.make_fault_set("One", names[:1])
    project.use_fault_sets("shown", "One")
    assert len({one.properties["fault"] for one in project._items.find(polygons).read()}) > 1
    project.use_fault_sets("polygons", "One")
    assert {one.properties["fault"] for one in project._items.find(polygons).read()} == {names[0]}
    project.lock_faults(names[0])
    assert project.run() == []

    project.use_fault_sets("rgt", "One")
    assert project.stages()["rgt"] == "stale" and project.run("unfaulting") == ["unfaulting"]
    assert not np.array_equal(project.volume("unfaulted")[...], unfaulted, equal_nan=True)
    project.change_fault_set("One", rename="Main", colour="#102030", add=names[:1])
    project.make_fault_set("Same", ["Main"])
    project.use_fault_sets("rgt", "Main", "Same")
    project.unlock_faults(names[0])
    assert project.run("unfaulting") == []
    project.change_fault_set("Same", add=names)
    assert project.run("unfaulting") == ["unfaulting"]
    np.testing.assert_array_equal(project.volume("unfaulted")[...], unfaulted)


def test_a_figure_draws_only_the_set_that_is_shown(project, tmp_path):
    project.make_fault_set("One", ["F1"], colour="#123456")
    project.use_fault_sets("shown", "One")
    project.study.save_section(path := tmp_path / "section.svg", inline=1020)
    assert "#123456" in path.read_text() and "#d81e1e" not in path.read_text()


def test_unfaulting_from_before_there_were_sets_goes_stale(interpreted_copy):
    manifest = json.loads((path := interpreted_copy / "seiscore.json").read_text())
    manifest["results"]["unfaulting"]["provenance"]["work"] = {}
    path.write_text(json.dumps(manifest))
    with open_project(interpreted_copy) as project:
        project.make_fault_set("One", ["F1"])
        assert project.stages()["rgt"] == "done"
        project.use_fault_sets("rgt", "One")
        assert project.stages()["rgt"] == "stale"


def test_a_set_follows_edits(interpreted_copy):
    with Survey.open(interpreted_copy, writable=True) as survey:
        faults, sets, save = survey.faults, survey.faults.sets, survey.save_work

        def members():
            assert not survey.items.cautions()
            return [one.name for one in faults.named(["S"])]

        save(sets.made("S", faults.named(["F1", "F2"])))
        save(faults.renamed(faults.called("F1"), "A"))
        save(survey.work.with_edit(fault_edits.delete([faults.called("F2")])))
        whole = faults.called("A")
        save(survey.work.with_edit(fault_edits.split(whole, np.nanmean(whole.fault.nodes, axis=(0, 1)))))
        assert members() == ["Aa", "Ab"]
        save(sets.removed(sets.called("S"), faults.named(["Aa"])))
        assert members() == ["Ab"]
        assert not fault_edits.merge_caution(faults.named(["Aa", "Ab"]))
        save(survey.work.with_edit(fault_edits.merge(faults.named(["Aa", "Ab"]))))
        assert members() == ["Aa"]


def test_a_set_says_what_a_run_loses_and_a_lock_keeps_it(project, tmp_path):
    largest, *others = project.select_faults(largest=9)
    project.make_fault_set("Every", [largest, *others])
    with pytest.warns(UserWarning, match="Every has lost F2, F3"):
        drop_all_but_the_largest(project)
    with pytest.warns(UserWarning, match="Every has lost"):
        project.export("Every", tmp_path / "every.ts")
    project.run("throws", parameters={"faults": {"smallest": 0}})
    assert project.fault_sets()["Every"]["lost"] == []

    before = project.faults()
    project.lock_faults("Every")
    project.run("throws", parameters={"faults": {"smallest": 10**6}})
    project.run("throws", parameters={"faults": {"smallest": 0, "sensitivity": 1.6, "evidence": "likelihood"}})
    project.close()
    with open_project(project.path) as again:
        after = again.faults()
        for name, fault in before.items():
            np.testing.assert_array_equal(after[name].nodes, fault.nodes)
            assert after[name].throw is not None
        assert not any(twins(list(before.values()), [one for name, one in after.items() if name not in before]))
        with pytest.raises(SeiscoreError, match="Unlock it first"):
            draw(again, largest, (1003, 1010), 2005)
        with pytest.warns(UserWarning, match="as the last run found"):
            again.unlock_faults(largest)
        assert not np.array_equal(again.faults()[largest].nodes, before[largest].nodes, equal_nan=True)
        assert again.stages()["throws"] == "stale" and sorted(again.locked_faults()) == sorted(others)


def test_a_locked_fault_gets_no_twin():
    def plane(first, last, crossline=20):
        return fault_from_sticks([np.array([(i, crossline, 10), (i, crossline + 4, 60)], float) for i in (first, last)])

    own, stored = NamedFault(plane(0, 30), "Main", "a:1", 1), []
    edit = fault_edits.lock([own], [own], lambda arrays: stored.append(arrays) or "key")

    def after(*shapes):
        found = [NamedFault(one, f"F{k}", f"b:{k}", k, detected=True) for k, one in enumerate(shapes, 2)]
        return Replayed(found, (), lambda _: stored[0]).after((edit,), line=False).faults

    pieces = split_fault(plane(0, 30, 21), (15, 23, 35))
    assert [one.name for one in after(*pieces, plane(0, 30, 30))] == ["F4", "Main"]
    rest, main = after(plane(0, 70, 21))
    assert main.locked and 30 < np.nanmin(rest.fault.inline) < 36 and np.nanmax(rest.fault.inline) > 69


def test_a_locked_fault_is_not_rejected(interpreted_copy, monkeypatch):
    with open_project(interpreted_copy) as project:
        project.lock_faults("F2")
        monkeypatch.setattr("seiscore.restoration.throws.rejections", lambda _, rejectable, *__, **___: rejectable)
        project.run("throws", force=True)
        assert list(project.faults()) == ["F2"]


def test_a_damaged_lock_is_reported_and_recovered(command, interpreted_copy):
    command("faults", interpreted_copy, "lock", "F1")
    (file,) = (interpreted_copy / "arrays").iterdir()
    file.write_bytes(b"")
    told = command("info", interpreted_copy)
    assert "damaged" in told.out + told.err
    assert "unlocked" in command("recover", interpreted_copy).out
    assert "locked" not in command("faults", interpreted_copy, "list").out


def test_the_command(command, interpreted_copy):
    def faults(*words):
        done = command("faults", interpreted_copy, *words)
        assert done.status == 0, done.err
        return done

    largest = faults("list", "--largest", 1).out.strip()
    assert faults("set", "Major faults", "--largest", 1, "--min-score", 0.1).out.startswith("Major faults: 1 fault,")
    assert command("export", interpreted_copy, "Major faults", "major.ts").status == 0
    assert Path("major.ts").read_text().count("GOCAD TSurf") == 1
    everywhere = [word for corner in ((900, 1900), (900, 2500), (1500, 1900)) for word in ("--corner", *corner)]
    assert faults("list", *everywhere).out == faults("list").out
    faults("lock", "Major faults")
    assert faults("list", "Major faults").out == f"{largest}  (locked)\n"
    assert "RGT is stale" in faults("rgt", "Major faults").out and "RGT is stale" not in faults("rgt").out
    faults("rename", "Major faults", "Main")
    assert faults("colour", "Main", "#AA0000").out == "Main: 1 fault, #aa0000\n"
    for words, cause in (
        (("set", "Empty"), "needs a set and its faults"),
        (("set", "Empty", "--min-score", 2), "No fault meets"),
        (("add", "None", "F1"), "no fault set called"),
        (("colour", "Main", "red"), "#rrggbb"),
        (("merge", largest, "F2", "F3"), "Unlock"),
    ):
        done = command("faults", interpreted_copy, *words)
        assert done.status and cause in done.err
    assert "no fault set" in faults("delete-set", "Main").out

    with open_project(interpreted_copy) as project:
        for name, inlines in (("A", (1002, 1008)), ("B", (1010, 1016)), ("C", (1033, 1039))):
            draw(project, name, inlines, 2005)
    assert faults("merge", "A", "B").err == ""
    assert "A and C lie far apart: the merged fault bridges 17 traces" in faults("merge", "A", "C").err
