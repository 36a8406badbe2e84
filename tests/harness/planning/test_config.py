from pathlib import Path

import pytest

from fdipa_bench import InputError
from fdipa_bench.harness.limits import Limits, parse_size
from fdipa_bench.harness.planning.config import Config, load_config
from fdipa_bench.harness.planning.plan import plan_tasks
from fdipa_bench.shipped_files import shipped_folder
from fdipa_bench.solvers.registry import builtin_modules
from fdipa_bench.suites import suite_names
from tests.harness_kit import TINY_SDP, write_boxes

VERSION_1 = Path(__file__).parents[2] / "runs" / "version1" / "config.toml"


def config(tmp_path, text):
    (tmp_path / "c.toml").write_text(text, encoding="utf-8")
    return load_config(tmp_path / "c.toml")


def tasks(**settings):
    return plan_tasks(Config().overridden(**settings))


def test_a_version_1_config_opens():
    plan = plan_tasks(load_config(VERSION_1))
    assert [task.solver for task in plan if task.instance.name == "afiro"] == [
        "mehrotra",
        "mine:tolerance=1e-6",
        "fdipa:printed=true,scaling=none,linear=direct",
        "fdipa:printed=true,scaling=none,linear=spcg",
        "fdipa:printed=true,scaling=geometric,linear=direct",
        "fdipa:printed=true,scaling=geometric,linear=spcg",
    ]
    assert {task.instance.name for task in plan} == {"afiro", "sc50a", "sc50b"}
    assert plan[0].limits == Limits(time_limit=30, memory_limit=2**31, threads=1, repeats=3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_saved_on_windows_is_the_same(tmp_path, encoding):
    text = VERSION_1.read_text(encoding="utf-8")
    (tmp_path / "c.toml").write_text(text, encoding=encoding, newline="\r\n")
    assert load_config(tmp_path / "c.toml").values == load_config(VERSION_1).values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "# time_limt\ntime_limt = 3",
            "line 2: unknown key 'time_limt'; did you mean 'time_limit'",
        ),
        ("jobs = 1\nthreads = 0", "line 2: threads must be a whole number"),
        ("repeats = true", "repeats must be a whole number"),
        ("time_limit = nan", "positive number of seconds"),
        ("memory_limit = 4", "such as 500M"),
        ('reader = "pysmp"', "did you mean 'pysmps'"),
        ("jobs =\xa02", "line 1: not valid TOML.*no-break space"),
        ("only = [“sc*”]", "line 1: not valid TOML.*left double quotation mark"),
        ("solvers = []", "empty list"),
        ("\nsolvers = [fdipa]", "line 2: not valid TOML"),
        ("format_version = 2\nnovelty = 1", "line 1: format version 2 is from a newer"),
        ('[[sweeps]]\nsolver = "a"\n[[sweeps]]\nx = [1]', "line 3: a sweep needs a solver"),
        ('[[sweeps]]\nsolver = "a"\nrepeats = 3', "move it above"),
        ('[sweeps]\nsolver = "a"', r"write a sweep as \[\[sweeps"),
        ('\n[programs.mine]\ncommand = "a b"', "line 2: .*no shell"),
        ('[programs.mehrotra]\ncommand = ["a"]', "built-in"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"c.toml: .*{cause}"):
        config(tmp_path, text)


def test_flags_beat_the_config_which_beats_the_suite(tmp_path):
    given = config(tmp_path, 'targets = "sdplib"\nthreads = 2\nsolvers = ["csdp"]')
    first = plan_tasks(given)[0]
    assert (first.solver, first.limits) == ("csdp", Limits(time_limit=120, threads=2))
    first = plan_tasks(given.overridden(solvers=["scs"], time_limit="inf", threads=None))[0]
    assert (first.solver, first.limits) == ("scs", Limits(time_limit=None, threads=2))


def test_paths_start_from_the_configs_folder(tmp_path):
    (box,) = write_boxes(tmp_path, [1])
    given = config(tmp_path, 'targets = ["box1.mps"]\nsolvers = ["mine.py"]')
    assert plan_tasks(given)[0].instance.path == box
    assert given.sources["mine.py"].folder == tmp_path
    assert given.overridden(solvers="mine.py").sources["mine.py"].folder == Path.cwd()


@pytest.mark.parametrize("suite", suite_names())
def test_each_suite_has_a_config_of_built_in_solvers(suite):
    values = load_config(shipped_folder("configs") / f"{suite}.toml").values
    assert values["targets"] == [suite]
    assert set(values["solvers"]) <= set(builtin_modules())


def test_solvers_may_have_names(tmp_path):
    named = config(tmp_path, '[solvers]\n"as printed" = "fdipa:printed=true"\nours = "fdipa"')
    assert named.values["solvers"] == ["as printed", "ours"]
    assert named.names == {"as printed": "fdipa:printed=true", "ours": "fdipa"}
    with pytest.raises(InputError, match="solvers must be a text"):
        config(tmp_path, "[solvers]\nours = 1")


def test_default_solvers(tmp_path):
    netlib = [task.solver for task in tasks(targets="netlib", only="AFIRO")]
    assert netlib == ["fdipa-centred", "fdipa", "mehrotra", "mehrotra-continued"]
    (tmp_path / "tiny.txt").write_text(TINY_SDP, encoding="utf-8")
    files = [*write_boxes(tmp_path, [1]), tmp_path / "tiny.txt"]
    assert [task.solver for task in tasks(targets=files)] == ["fdipa-centred", "fdipa-sdp-centred"]


def test_large_instances_need_a_flag_or_their_name():
    skipped = {task.instance.name for task in tasks(targets="sdplib") if "--full" in task.skip}
    assert skipped == {"maxG32", "maxG55", "maxG60", "thetaG51"}
    assert not any(task.skip for task in tasks(targets="sdplib", full=True))
    assert not any(task.skip for task in tasks(targets="maxG32"))


@pytest.mark.parametrize(
    ("targets", "glob", "names"),
    [
        ("netlib", "n*", {"nesm"}),
        ("kennington", "ken*", {"ken-07", "ken-11", "ken-13", "ken-18"}),
        (["netlib", "sdplib"], "n*", {"nesm"}),
        (["netlib", "sdplib"], "qap8", {"netlib/qap8", "sdplib/qap8"}),
        (["netlib", "sdplib"], "netlib/qap*", {"netlib/qap8", "qap12", "qap15"}),
    ],
)
def test_a_glob_sees_the_suite_only_if_it_has_a_slash(targets, glob, names):
    assert {task.instance.name for task in tasks(targets=targets, only=glob)} == names


def test_a_glob_that_matches_nothing_is_refused():
    with pytest.raises(InputError, match="did you mean 'afiro'"):
        tasks(targets="netlib", only="afro")


@pytest.mark.parametrize(
    ("text", "size"),
    [("500M", 500 << 20), ("1.5GiB", 3 << 29), ("2 gb", 2 << 30), ("4e9", 4 * 10**9)],
)
def test_sizes(text, size):
    assert parse_size(text) == size
