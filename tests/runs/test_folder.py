import errno
import json
import os
from dataclasses import replace
from pathlib import Path

import pytest

from fdipa_bench import InputError, Result, Status
from fdipa_bench.runs.folder import new_folder, open_folder
from fdipa_bench.runs.store import load_run

FACTS = {"environment": {"cpu": "one"}, "solvers": {"s": {}}, "instances": {}}


def answer(instance, solver="s"):
    result = Result(instance=instance, solver=solver, status=Status.STALLED)
    return result, [{"gap": 0.5}], "words"


def test_rows_keep_the_order_of_the_plan_and_plans_add_up(tmp_path):
    with open_folder(tmp_path) as folder:
        folder.record(FACTS)
        folder.expect([], [("a", "s"), ("b", "s")])
        folder.save(*answer("b"))
        assert [result.instance for result in load_run(tmp_path).results] == ["b"]
        folder.save(*answer("a"))
    with open_folder(tmp_path) as folder:
        folder.record(FACTS | {"environment": {"cpu": "two"}, "solvers": {"t": {}}})
        folder.save_rows([answer("a", "t")[0]])
    run = load_run(tmp_path)
    assert [(r.instance, r.solver) for r in run.results] == [("a", "s"), ("b", "s"), ("a", "t")]
    assert set(run.manifest["solvers"]) == {"s", "t"}
    assert run.manifest["earlier_environments"] == [{"cpu": "one"}]
    assert run.trace("a", "s") == [{"gap": 0.5}] and run.trace("a", "t") == []


def test_a_successor_takes_the_place_of_a_row_and_of_its_files(tmp_path):
    with open_folder(tmp_path) as folder:
        folder.record(FACTS)
        folder.save(*answer("a"), b"{}")
        folder.save(replace(answer("a")[0], message="new"), [], "")
    assert [result.message for result in load_run(tmp_path).results] == ["new"]
    assert not list(tmp_path.glob("*/*"))


def test_awkward_names_stay_inside_the_folder_and_apart(tmp_path):
    names = ["../../up", "A", "a", "con", "x" * 400, "é/ü", "bad\udcff"]
    with open_folder(tmp_path / "out") as folder:
        folder.record(FACTS)
        for name in names:
            folder.save(*answer(name, "C:\\dir\\my.py:solve"))
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert len({path.name.lower() for path in (tmp_path / "out/traces").iterdir()}) == len(names)
    assert len(load_run(tmp_path / "out").results) == len(names)


@pytest.mark.parametrize("name", ["results.csv", "manifest.json"])
def test_someone_elses_files_are_left_alone(tmp_path, name):
    (tmp_path / name).write_text('{"mine": 1}', encoding="utf-8")
    with pytest.raises(InputError, match=name), open_folder(tmp_path):
        pass
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert json.loads((tmp_path / name).read_text(encoding="utf-8")) == {"mine": 1}


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    for path in (tmp_path / "file", tmp_path / "file" / "below"):
        with pytest.raises(InputError, match="file"), open_folder(path):
            pass


def test_a_folder_takes_one_run_at_a_time(tmp_path):
    with (
        open_folder(tmp_path),
        pytest.raises(InputError, match="another run"),
        open_folder(tmp_path),
    ):
        pass
    with open_folder(tmp_path) as folder:
        assert folder.results == {}


def test_a_full_disk_keeps_what_was_saved(tmp_path, monkeypatch):
    def no_space(descriptor):
        os.ftruncate(descriptor, 10)
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with open_folder(tmp_path) as folder:
        folder.record(FACTS)
        folder.save(*answer("a"))
        monkeypatch.setattr(os, "fsync", no_space)
        with pytest.raises(InputError, match=r"results.csv: cannot write: No space.*kept"):
            folder.save(*answer("b"))
    assert [result.instance for result in load_run(tmp_path).results] == ["a"]
    assert not list(tmp_path.glob("*.partial"))


def test_a_read_only_folder_is_a_clear_error(tmp_path, monkeypatch):
    def read_only(*_, **__):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    with open_folder(tmp_path) as folder:
        folder.record(FACTS)
        folder.save(*answer("a"))
    with monkeypatch.context() as patch:  # permission bits would not stop root
        patch.setattr(os, "open", read_only)
        with pytest.raises(InputError, match="cannot write: Read-only"), open_folder(tmp_path):
            pass
    assert len(load_run(tmp_path).results) == 1


def test_default_folders_are_new_and_under_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folders = {new_folder("demo") for _ in range(3)}
    assert len(folders) == 3 and {folder.parent for folder in folders} == {Path("runs")}
