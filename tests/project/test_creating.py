import pytest

from seiscore.project import creating, locking
from seiscore.runtime.errors import SeiscoreError


def build(path, mark="new", **options):
    with creating.building(path, **options) as folder:
        (folder / "seiscore.json").write_text(mark)


def test_a_failure_leaves_nothing(tmp_path):
    with pytest.raises(ZeroDivisionError), creating.building(tmp_path / "project") as folder:
        (folder / "seiscore.json").write_text(str(1 / 0))
    assert list(tmp_path.iterdir()) == []


def test_a_project_is_replaced_only_when_told_to_and_not_while_it_is_open(tmp_path):
    path = tmp_path / "project"
    build(path, "old")
    with pytest.raises(SeiscoreError, match="--overwrite"):
        build(path)
    held = locking.lock(path)
    with pytest.raises(locking.Busy):
        build(path, overwrite=True)
    held.release()
    assert (path / "seiscore.json").read_text() == "old"
    build(path, overwrite=True)
    assert (path / "seiscore.json").read_text() == "new"
    assert list(tmp_path.iterdir()) == [path]


def test_a_foreign_folder_or_file_is_never_replaced(tmp_path):
    thesis = tmp_path / "thesis.txt"
    thesis.write_text("years of work")
    for path in (tmp_path, thesis):
        with pytest.raises(SeiscoreError, match="not a Seiscore project"):
            build(path, overwrite=True)
    assert thesis.read_text() == "years of work"


def test_an_empty_folder_is_filled_where_it_stands(tmp_path):
    before = tmp_path.stat().st_ino
    build(tmp_path)
    assert (tmp_path / "seiscore.json").exists()
    assert tmp_path.stat().st_ino == before


def test_two_imports_to_one_place_do_not_mix(tmp_path):
    with creating.building(tmp_path / "project") as folder:
        with pytest.raises(locking.Busy):
            build(tmp_path / "project")
        (folder / "seiscore.json").write_text("first")
    assert (tmp_path / "project" / "seiscore.json").read_text() == "first"
