"""Seeded histories of edits, undo, redo, runs, reopening and refused writes, against a list of what was there.

`python tests/workflow/test_histories.py HISTORIES STEPS` runs more of them. A new kind of edit adds itself to `EDITS`.
"""

import errno
import os
import random
import shutil
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from seiscore.modelling.demo import demo_survey
from seiscore.modelling.wells import demo_wells
from seiscore.project.files import digest
from seiscore.project.history import History
from seiscore.project.manifest import Source
from seiscore.project.work import point_list
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.wells import WellTie
from seiscore.wells.tops import interpolate_log, top_names, top_points
from seiscore.workflow.boundaries import unconformity_edits
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.survey import Survey
from seiscore.workflow.volumes.importing import create_project

SHAPE = 20, 48, 80
NAMES = "A", "B", "U1", "F1"


def make_start(folder):
    modelled = demo_survey(SHAPE)
    create_project(folder, modelled.seismic.__getitem__, modelled.geometry, modelled.live, Source("small"))
    with Survey.open(folder, writable=True) as survey:
        survey.save_work(survey.wells.loaded(demo_wells(modelled)))
        survey.stages.run()
    return folder


def point(survey, draw):
    return (*map(float, draw.choice(np.argwhere(survey.live).tolist())), draw.uniform(15, SHAPE[2] - 15))


def one_of(things, draw):
    if not (things := list(things)):
        raise SeiscoreError("There is none yet.")
    return draw.choice(things)


def horizon(survey, draw):
    return one_of((one for one in survey.work.horizons if one.exists), draw)


def near(survey, old, draw):
    i, j = one_of(np.argwhere(np.isfinite(depth := survey.horizons.depth(old))).tolist(), draw)
    return float(i), float(j), float(np.clip(depth[i, j] + draw.uniform(-6, 6), 0, SHAPE[2] - 1))


def pick(survey, draw):
    return survey.horizons.pick(draw.choice(NAMES), [point(survey, draw)], snap=draw.choice(["none", "peak"]))[0]


def correct(survey, draw):
    old = horizon(survey, draw)
    return survey.horizons.pick(old.name, [near(survey, old, draw)], add=True)[0]


def click(survey, draw):
    """As the window does: the point is saved first, and the surface follows."""
    old = horizon(survey, draw)
    survey.horizons.refuse_locked(old, np.array(new := near(survey, old, draw)))
    rest = old.without_traces({new[:2]})
    return survey.work.with_horizon(replace(rest, points=(*rest.points, new)))


def remove_point(survey, draw):
    old = one_of((one for one in survey.work.horizons if len(one.points) > 1), draw)
    gone = draw.choice(old.points)
    return survey.work.with_horizon(replace(old, points=tuple(one for one in old.points if one != gone)))


def edit_surface(survey, draw):
    edits, region = survey.horizons.edits(horizon(survey, draw)), np.zeros(SHAPE[:2], bool)
    region[draw.randrange(SHAPE[0])] = True
    make = [lambda: edits.erase(region), lambda: edits.smooth(3), lambda: edits.shift(1.5), lambda: edits.lock(region)]
    return survey.work.with_horizon(draw.choice([*make, edits.track_again])())


def change_horizon(survey, draw):
    old, work = horizon(survey, draw), survey.work
    return draw.choice(
        [
            lambda: work.with_horizon_renamed(old.name, draw.choice(NAMES)),
            lambda: work.with_horizon(replace(old, use_in_rgt=not old.use_in_rgt)),
            lambda: work.without_horizon(old.name),
        ]
    )()


def draw_fault(survey, draw):
    j = draw.uniform(8, 36)
    sticks = [np.array([(i, j, 10), (i, j + 4, 70)]) for i in (2, 17)]
    name = draw.choice(["Mine", *(one.name for one in survey.faults.all())])
    return survey.faults.reshaped({name: sticks})


def edit_fault(survey, draw):
    entry = one_of(survey.faults.all(), draw)
    if draw.random() < 0.4:
        return survey.faults.renamed(entry, draw.choice(["Main", "F1", "F2"]))
    return survey.work.with_edit(draw.choice([fault_edits.hide, fault_edits.delete])([entry]))


def some_faults(survey, draw):
    return [one_of(survey.faults.all(), draw) for _ in range(draw.randint(1, 2))]


def make_set(survey, draw):
    return survey.faults.sets.made(draw.choice(["Major", "Tier", "A"]), some_faults(survey, draw))


def change_set(survey, draw):
    sets = survey.faults.sets
    one = one_of(sets.all(), draw)
    return draw.choice(
        [
            lambda: sets.added(one, some_faults(survey, draw)),
            lambda: sets.removed(one, some_faults(survey, draw)),
            lambda: sets.renamed(one, draw.choice(["Major", "Tier", "F1"])),
            lambda: sets.using(draw.choice(["shown", "polygons"]), [one.name]),
            lambda: sets.using("rgt", [one.name]),
            lambda: sets.using("rgt", [one.name] * draw.randrange(2)),
            lambda: sets.without(one),
        ]
    )()


def lock_fault(survey, draw):
    chosen = list(dict.fromkeys(some_faults(survey, draw)))
    return survey.faults.unlocked(chosen)[0] if chosen[0].locked else survey.faults.locked(chosen)


def train_faults(survey, draw):
    if draw.random() < 0.4:
        return survey.training.forgotten()
    sticks = [stick for one in survey.faults.all() for stick in fault_edits.sticks_of(one)[1:2]]
    return survey.work.with_kept(survey.training.trained(sticks)[0])


def judge_unconformity(survey, draw):
    one, work = one_of(survey.boundaries.all(), draw), survey.work
    verdicts = [lambda: unconformity_edits.rename(work, one, "Base"), lambda: unconformity_edits.delete(work, one)]
    return draw.choice([*verdicts, lambda: survey.boundaries.accepted(one)])()


def tie(survey, draw):
    well = one_of(survey.work.wells, draw)
    if draw.random() < 0.3:
        return survey.work.with_well(replace(well, tie=WellTie()))
    return survey.work.with_well(survey.wells.tying(well.name).dragged(1000, 1000 + draw.uniform(-8, 8)))


def horizon_from_tops(survey, draw):
    points = survey.wells.top_points(top := one_of(top_names(survey.wells.all()), draw))[0]
    return survey.wells.from_tops(survey.horizons.pick(top, points)[0], top)


def build_velocity(survey, draw):
    depth, followed = survey.depth, [item.identity for item in survey.items.listed("horizon")][:2]
    sources = [depth.from_wells, lambda: depth.from_wells(followed), lambda: depth.from_function([(0, 2200)])]
    return survey.work.with_kept(draw.choice(sources)())


def grow_body(survey, draw):
    return survey.work.with_kept(survey.bodies.grow(draw.choice(["Sand", "Reef"]), list(point(survey, draw))))


def set_tracts(survey, draw):
    return replace(survey.work, tracts=survey.tracts.beginning_at([(draw.uniform(20, 35), "Highstand"), (50, "")]))


def date(survey, draw):
    surface = one_of(survey.items.listed("horizon"), draw)
    return survey.dates.dated(surface.name, round(float(np.nanmean(surface.depth()))))


def update(survey, draw):
    return one_of((item for item in survey.items.outdated() if item.remake), draw).remake()(survey.work)


EDITS = [
    *(pick, correct, click, click, remove_point, edit_surface, change_horizon, draw_fault, edit_fault),
    *(judge_unconformity, tie, horizon_from_tops, build_velocity, grow_body, set_tracts, date, update),
    train_faults,
    *(make_set, change_set, change_set, lock_fault),
]


def run(survey, draw):
    survey.stages.choose({"faults": {"sensitivity": draw.choice([1.0, 1.0, 1.3])}})
    survey.stages.run(force=draw.random() < 0.1)


def move_datum(survey, draw):
    survey.set_reference(datum=draw.choice([0, 12, -20]))


def spread_log(survey, draw):
    survey.wells.interpolate_log("GR", "GR")


BESIDE_THE_HISTORY = [run, run, move_datum, spread_log]


def print_of(values):
    return digest(np.asarray(values).tobytes())


def seen(survey):
    """All of the user's own that can be read back, whatever has been run since."""
    horizons, work = survey.horizons, survey.work
    return {
        "surfaces": [
            (one.identity, one.name, one.points, print_of(solved.depth), print_of(solved.confidence))
            for one in work.horizons
            if one.exists and (solved := horizons.solved(one))
        ],
        "drawn": sorted((one.identity, print_of(one.fault.nodes)) for one in survey.faults.all() if one.drawn),
        "locked": sorted((e.identity, e.name, print_of(e.fault.nodes)) for e in survey.faults.all() if e.locked),
        "bodies": [(one.name, print_of(survey.bodies.cells(one).inside)) for one in survey.bodies.all()],
        "velocity": survey.depth.kept() and print_of(survey.depth.model().depth),
        "picks": [print_of(stick) for stick in survey.training.picks()],
        "work": work,
    }


def assert_fresh(survey):
    """Every item that is not marked stale is what it would be if it were made now, by a program with no memory."""
    checked = Counter()
    with Survey.open(survey.path) as fresh:
        assert seen(fresh) == seen(survey)
        for kind in (fresh.faults, fresh.boundaries):
            names = [one.name for one in kind.all()]
            assert len(set(names)) == len(names) == len({one.identity for one in kind.all()})
        assert [one.name for one in fresh.faults.all()] == [one.name for one in survey.faults.all()]
        np.testing.assert_equal(fresh.dates.table(), survey.dates.table())
        for item in (item for item in survey.items.kept() if not survey.items.stale(item)):
            if item.name == "velocity-model":
                along = survey.depth.kept().settings.get("along", "function")
                model = (
                    survey.depth.from_function([(0, 2200)])
                    if along == "function"
                    else survey.depth.from_wells(None if along == "rgt" else along)
                )
                np.testing.assert_allclose(
                    survey.depth.model().depth, survey._store.kept_arrays(model.arrays)["depth"], atol=0.01
                )
            elif item.form == "body":
                body = survey.bodies.called(item.title)
                assert survey.bodies.grow(body.name, **body.settings).arrays == body.arrays
            elif item.name == "GR" and item.remake:
                again = interpolate_log(fresh.volumes.read("rgt"), fresh.wells.all(), "GR", fresh.geometry)
                np.testing.assert_array_equal(item.read()[9], again[9])
            elif item.form == "horizon" and item.remedy and len(survey.work.horizon(item.name).solutions) == 1:
                own = survey.work.horizon(item.name)
                tops = [point_list(fresh.wells.top_points(top)[0]) for top in met_tops(fresh)]
                assert own.imported or own.points in tops
            elif item.name == "dates" and (scale := survey.dates.time_scale()):
                for row in (row for row in survey.dates.table() if np.isfinite(row["rgt"])):
                    i, j = np.nonzero(np.isfinite(depth := fresh.items.surface(row["surface"]).depth()))
                    ages = fresh.volumes.read("rgt")[...][i, j, np.rint(depth[i, j]).astype(int).clip(0, SHAPE[2] - 1)]
                    assert np.nanpercentile(ages, 35) - 1 <= scale.to_rgt(row["Ma"]) <= np.nanpercentile(ages, 65) + 1
            else:
                continue
            checked[
                "velocity"
                if item.name == "velocity-model"
                else item.name
                if item.name in ("GR", "dates")
                else item.form
            ] += 1
    return checked


def met_tops(survey):
    return [top for top in top_names(survey.wells.all()) if top_points(survey.wells.all(), top)]


def assert_results_fresh(survey, scratch):
    """The stages that count as done give the same when they are all run anew."""
    if survey.state("rgt") != "done":
        return 0
    with Survey.open(shutil.copytree(survey.path, scratch / "anew"), writable=True) as anew:
        anew.stages.run(["conditioning", "rgt"], force=True)
        np.testing.assert_array_equal(anew.volumes.read("rgt")[...], survey.volumes.read("rgt")[...])
        assert [one.name for one in anew.faults.all()] == [one.name for one in survey.faults.all()]
    shutil.rmtree(scratch / "anew")
    return 1


@contextmanager
def room_for(files):
    left, real = iter(range(files)), Path.open

    def open_or_refuse(path, mode="r", *arguments, **options):
        file = real(path, mode, *arguments, **options)
        if "r" not in mode and next(left, None) is None:
            file.close()
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return file

    with mock.patch.object(Path, "open", open_or_refuse):
        yield


def make_edit(survey, history, edit, draw):
    history.do(edit.__name__, edit(survey, draw))
    return [one for one in survey.work.horizons if one.pending]


def play(start, scratch, seed, steps):
    """Returns how often each thing happened."""
    draw, counts = random.Random(seed), Counter()
    survey = Survey.open(shutil.copytree(start, scratch / f"history-{seed}"), writable=True)
    history, states, at = History(survey.work, survey.save_work), [seen(survey)], 0
    try:
        for step in range(steps):
            kind = draw.choices(["edit", "undo", "redo", "other", "reopen"], [60, 16, 10, 10, 4])[0]
            full = room_for(draw.randrange(3)) if draw.random() < 0.12 else nullcontext()
            pending = []
            try:
                with full:
                    if kind == "edit":
                        pending = make_edit(survey, history, draw.choice(EDITS), draw)
                    elif kind == "other":
                        draw.choice(BESIDE_THE_HISTORY)(survey, draw)
                    elif kind != "reopen":
                        getattr(history, kind)()
            except SeiscoreError as error:
                kind = "full disk" if "disk is full" in str(error) else "refused"
            for one in pending:
                if draw.random() < 0.15:  # there is no room for its surface
                    history.withdraw(one)
                    kind = "withdrawn"
                else:
                    history.settle(one, survey.horizons.settled(one))
            if kind == "reopen":
                survey.close()
                survey = Survey.open(survey.path, writable=True)
                history, states, at = History(survey.work, survey.save_work), [states[at]], 0
            elif kind == "edit" and survey.work != states[at]["work"]:
                states, at = [*states[: at + 1], seen(survey)], at + 1
            elif kind == "withdrawn":
                states = states[: at + 1]
            at = {"undo": max(at - 1, 0), "redo": min(at + 1, len(states) - 1)}.get(kind, at)
            counts[kind] += 1
            assert seen(survey) == states[at], f"seed {seed}, step {step}: {kind}"
            if step % 4 == 3:
                counts += assert_fresh(survey)
        counts["results"] += assert_results_fresh(survey, scratch)
    finally:
        survey.close()
    shutil.rmtree(survey.path)
    return counts


def test_undo_restores_exactly_and_what_is_not_stale_is_fresh(tmp_path):
    start = make_start(tmp_path / "start")
    counts = sum((play(start, tmp_path, seed, 80) for seed in range(3)), Counter())
    assert {"edit", "undo", "redo", "reopen", "full disk", "velocity", "body"} <= set(counts), counts


if __name__ == "__main__":
    histories, length, *first = map(int, sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        begun, total = make_start(Path(folder, "start")), Counter()
        for number in range(*first or [0], histories + sum(first)):
            total += play(begun, Path(folder), number, length)
            print(number, dict(total), flush=True)
