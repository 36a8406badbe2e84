import gzip
from pathlib import Path

import pytest
from scipy.io import savemat

from fdipa_bench.errors import InputError
from fdipa_bench.suites import load, locate, resolve
from tests.formats.emps_writer import SAMPLE, emps_text
from tests.formats.kit import CASES

MPS = b"NAME\nROWS\n E r\nCOLUMNS\n x r 1\nENDATA\n"
SDPA = b"1\n1\n1\n1.0\n1 1 1 1 1.0\n"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)


def names(*targets, **options):
    return [instance.name for instance in resolve(targets, **options)]


def test_suites_and_instances_come_once_and_in_order():
    assert names("KB2", "netlib/afiro", "afiro", "maxg11") == ["kb2", "afiro", "maxG11"]
    assert names("pilot.we", "netlib")[:2] == ["pilot.we", "25fv47"]
    assert len(names("afiro", "netlib")) == 98


def test_the_four_largest_sdps_must_be_asked_for():
    left_out = set(names("sdplib")) - set(names("sdplib", large=False))
    assert left_out == {"maxG32", "maxG55", "maxG60", "thetaG51"}
    assert names("maxG32", large=False) == ["maxG32"]


def test_namesakes_are_told_apart():
    assert resolve(["qap8"])[0].suite == "netlib"
    assert names("sdplib/qap8", "qap8") == ["sdplib/qap8", "netlib/qap8"]
    write(dict.fromkeys(["a/p.mps", "b/p.mps", "b/p.mps.gz", "b/q.mps", "diet.mps"], MPS))
    instances = resolve(["a", "b", "./a/p.mps", "diet.mps", "demo/diet"])
    expected = ["a/p.mps", "b/p.mps", "p.mps.gz", "q", "diet.mps", "demo/diet"]
    assert [instance.name for instance in instances] == expected
    assert resolve(instance.target for instance in instances) == instances
    assert load(instances[-1], None).rows == instances[-1].rows


def test_a_folder_gives_what_is_named_or_begins_like_a_problem():
    emps = emps_text(**SAMPLE).encode()
    write({"f/a.v2.MPS.gz": gzip.compress(MPS), "f/emps": emps, "f/sub/s.txt": SDPA})
    write({"f/broken.mps": b"?", "f/broken-sdp.dat-s": b"", "f/wrong.mps": SDPA})
    write({"f/README": b"Name of this set\n", "f/t.csv": b"1,2\n3,4\n5,6\n", "f/n.log": b"1 a\n"})
    write({"f/._a.mps": b"\0", "f/.git/b.mps": MPS, "f/picture.png": b"\x89PNG"})
    kinds = {instance.name: instance.kind for instance in resolve(["f"])}
    assert kinds == {
        **{"a.v2": "lp", "broken-sdp": "sdp", "broken": "lp"},
        **{"emps": "lp", "wrong": "sdp", "s.txt": "sdp"},
    }


def test_a_file_wins_over_an_instance_but_not_over_a_suite():
    write({"afiro": MPS, "pds/p.mps": MPS})
    (own,) = resolve(["afiro"])
    assert own.reference is None and load(own, locate(own)).columns == 1
    assert len(names("pds")) == 8 and names("./pds") == names(Path("pds")) == ["p"]


def test_a_later_suite_takes_no_name_that_had_a_meaning(caplog):
    targets = [each.target for each in resolve(["sc205", "qap10", "air05", "zed"])]
    assert targets == ["netlib/sc205", "sdplib/qap10", "miplib/air05", "meszaros/zed"]
    assert [each.target for each in resolve(["truss5", "nb"])] == ["sdplib/truss5", "dimacs/nb"]
    assert len(names("energy")) == 52
    write({"energy/p.mps": MPS})
    assert names("energy") == ["p"] and "means ./energy" in caplog.text


def test_a_folder_gives_its_conic_files_and_no_other_mat_file():
    cone = (CASES / "sedumi-all-cones.mat").read_bytes()
    write({"d/a.mat": cone, "d/b.cbf": b"VER\n3\n", "d/c.mat": cone[:128]})
    savemat("d/results.mat", {"b": [1.0], "x": [2.0]})
    assert names("d") == ["a", "b"]


def test_an_lp_file_in_a_folder_takes_no_name_from_its_mps_twin():
    model = b"\\ a model\nmin\n x\nst\n x >= 1\nend\n"
    write({"d/a.mps": MPS, "d/a.lp": model, "d/b.lp": model, "d/c.txt": model, "d/log": b"max 3"})
    assert names("d") == ["a.lp", "a", "b", "c.txt"]


def test_a_glob_that_no_shell_expanded():
    write(dict.fromkeys(["d/b.mps", "d/a.mps", "d/c.txt", "x[1].mps"], MPS))
    assert names("d/*.mps", "x[1].mps") == ["a", "b", "x[1]"]


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("netlip", "did you mean 'netlib'"),
        ("afirro", "did you mean 'afiro'"),
        ("sdplib/thetta1", "did you mean 'theta1'"),
        ("afiro.mps", "afiro.mps: no such file or folder"),
        ("empty/*.mps", "no such file or folder"),
        ("empty", "holds no MPS"),
        ("", "unknown"),
        ("a\0b", "unknown"),
        pytest.param("x" * 5000, "unknown", id="long"),
    ],
)
def test_what_is_not_there(target, cause):
    Path("empty").mkdir()
    with pytest.raises(InputError, match=cause):
        resolve([target])
