import shutil
from pathlib import Path

import numpy as np
import pytest
import segyio
from matplotlib.image import imread

from seiscore.project.store import Store
from seiscore.project.work import Horizon, Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.boundaries.unconformity_edits import Unconformity, accept, rename
from seiscore.workflow.exchange.exporting import by_form, formats_of
from seiscore.workflow.survey import Survey


def export(survey, *arguments, **options):
    return survey.exporter.export(*arguments, **options).paths


def export_all(survey, *arguments, **options):
    return survey.exporter.export_all(*arguments, **options).paths


@pytest.fixture(scope="module")
def survey(interpreted_folder, small_survey, tmp_path_factory):
    """With the true upper boundary accepted as U1, whatever was detected."""
    folder = shutil.copytree(interpreted_folder, tmp_path_factory.mktemp("exporting") / "project")
    with Store(folder, writable=True) as store:
        true = Unconformity("U1", small_survey.boundaries[0])
        store.save_work(rename(accept(store.work, true, store), true, "U1"))
    return Survey(Store(folder))


@pytest.fixture
def array_of(survey, tmp_path):
    return lambda name: np.load(export(survey, name, tmp_path / "item.npy")[0])


def test_all_at_once_writes_a_file_for_each_item(survey, tmp_path):
    written = export_all(survey, tmp_path, formats=by_form(["charisma", "npy"]))
    assert sorted(written) == sorted(tmp_path.iterdir())
    assert len(written) == len(survey.items.listed())
    assert {"rgt.npy", "fault-surfaces.txt", "U1.txt", "U1_hiatus.txt"} <= {path.name for path in written}


@pytest.mark.parametrize(
    ("name", "kind"), [("faults", "faults"), ("F1", "faults"), ("U1", "horizon"), ("U1:below", "map")]
)
def test_each_kind_goes_out_in_every_format_offered_for_it(survey, tmp_path, name, kind):
    offered = [f.name for f in formats_of(kind) if (name, f.name) != ("faults", "opendtect-fault")]
    contents = {export(survey, name, tmp_path / "out", format=format)[0].read_bytes() for format in offered}
    assert len(contents) == len(offered)


def test_the_format_decides_between_surfaces_and_their_labelled_volume(survey, array_of, tmp_path):
    labels, depth = array_of("unconformities"), survey.geometry.z.index(array_of("U1"))
    assert labels.dtype.kind == array_of("faults").dtype.kind == "i"
    assert np.nanmax(abs((labels == 1).argmax(axis=2) - depth)) <= 0.501
    (meshes,) = export(survey, "unconformities", tmp_path / "all.ts")
    assert meshes.read_text().count("GOCAD TSurf") == len(survey.boundaries.all())


def test_an_isosurface_and_its_stratal_slice_lie_where_rgt_has_that_age(survey, array_of, tmp_path):
    ages = survey.volumes.ages()
    level = int(ages.index(75))
    name = f"age:{ages.value(level)}"
    depth = survey.geometry.z.index(array_of(name))
    i, j = np.nonzero(np.isfinite(depth))
    assert np.median(abs(array_of("rgt")[i, j, np.rint(depth[i, j]).astype(int)] - ages.value(level))) < 0.5
    assert np.nanmedian(abs(array_of(f"{name}:amplitude") - array_of("wheeler")[..., level])) < 0.01
    assert np.nanmedian(abs(array_of("wheeler:rgt")[..., level] - ages.value(level))) < 0.01
    assert imread(export(survey, f"{name}:rgb", tmp_path / "blend.png")[0]).shape == (*depth.shape, 4)
    assert len(export(survey, "isosurfaces:3", tmp_path / "stack.xyz")) == 3


def test_thicknesses_add_up_to_the_trace(survey, array_of):
    total = sum(array_of(entry.name) for entry in survey.items.listed() if entry.name.endswith(":thickness"))
    np.testing.assert_allclose(total, survey.geometry.z.count * survey.geometry.z.step, rtol=1e-5)


def test_the_wheeler_volume_goes_to_segy_with_its_own_axis(survey, array_of, tmp_path):
    with segyio.open(export(survey, "wheeler", tmp_path / "wheeler.sgy")[0]) as file:
        np.testing.assert_allclose(segyio.tools.cube(file), np.nan_to_num(array_of("wheeler")), atol=1e-5)


@pytest.mark.parametrize(
    ("name", "file", "cause"),
    [
        ("nothing", "out.npy", "no item 'nothing'"),
        ("coherence", "out.npy", "--to coherence"),
        ("rgt", "out.xyz", "segy, zgy, npy"),
        ("U1", "out.txt", "charisma, opendtect"),
        ("age:9999", "out.xyz", "no age 9999"),
        ("age:50:rgb", "out.xyz", r"\.png"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(survey, tmp_path, name, file, cause):
    with pytest.raises(SeiscoreError, match=cause):
        export(survey, name, tmp_path / file)
    assert list(tmp_path.iterdir()) == []


def test_an_export_cannot_overwrite_the_project(make_project):
    store = make_project(np.ones((2, 2, 9)))
    with pytest.raises(SeiscoreError, match="part of the project"):
        export(Survey(store), "seismic", store.path / "seiscore.json", format="npy")


def test_names_stay_text(make_project, tmp_path):
    store, names = (
        make_project(np.ones((3, 4, 9))),
        ["../x", str(tmp_path / "x")[:120], "=1+1", "CON", "seismic", "a:b", "A:B"],
    )
    depths = [np.full((3, 4), number, np.float32) for number in range(len(names))]
    store.save_work(Work(tuple(Horizon(n, imported=store.keep_surface(d)) for n, d in zip(names, depths, strict=True))))
    survey, before = Survey(Store(store.path)), set(tmp_path.rglob("*"))
    listed = [entry.name for entry in survey.items.listed() if entry.form == "horizon"]
    written = export_all(survey, tmp_path / "out", formats={"horizon": "npy"}, names=listed)
    assert set(tmp_path.rglob("*")) - before == {tmp_path / "out", *written}
    assert [np.load(path)[0, 0] for path in written] == [1000 + 4 * number for number in range(len(names))]
    table = Path(export(survey, "horizons", tmp_path / "all.csv")[0]).read_text(encoding="utf-8-sig")
    assert "=1+1" in table
    assert not any(cell.strip('"').startswith("=") for line in table.splitlines() for cell in line.split(","))
