"""--exclude and --max-nonzeros."""

import pytest

from fdipa_bench import InputError
from fdipa_bench.harness.planning.config import Config, load_config
from fdipa_bench.harness.planning.plan import plan_tasks
from tests.harness_kit import TINY_SDP, run_command, write_boxes


def chosen(config=None, **settings):
    tasks = plan_tasks((config or Config()).overridden(solvers="mehrotra", **settings))
    return [task.instance.name for task in tasks]


def test_the_three_choices_combine_in_a_config(tmp_path):
    text = 'targets = ["netlib"]\nonly = ["sc*"]\nexclude = ["SC50B"]\nmax_nonzeros = 2.8e2\n'
    (tmp_path / "c.toml").write_text(text)
    assert chosen(config := load_config(tmp_path / "c.toml")) == ["sc105", "sc50a"]
    assert chosen(config, max_nonzeros="279", exclude="netlib/*a") == ["sc50b"]


def test_a_file_of_unknown_size_is_read_and_a_broken_one_stays(tmp_path):
    write_boxes(tmp_path, [1])
    (tmp_path / "broken.mps").write_text("NAME")
    (tmp_path / "tiny.dat-s").write_text(TINY_SDP.replace("0 1 1 1 1.0\n", ""))
    assert chosen(targets=tmp_path, max_nonzeros=1) == ["broken", "tiny"]
    assert chosen(targets=tmp_path, max_nonzeros=2) == ["box1", "broken", "tiny"]


def test_list_and_fetch_choose_in_the_same_way(capsys):
    flags = ["--exclude", "kleemin[4-8]", "--exclude", "typo", "--max-nonzeros", "40"]
    _, table, errors = run_command(capsys, "list", "meszaros", *flags)
    assert [line.split()[0] for line in table.splitlines()[2:]] == ["kleemin3", "lindo"]
    assert "--exclude 'typo' matches no instance" in errors
    assert run_command(capsys, "fetch", "demo", "--max-nonzeros", 36)[1] == "1 instance is ready.\n"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"exclude": "*"}, "--exclude leaves no instance"),
        ({"max_nonzeros": 5}, "the smallest has 83"),
        *(({"max_nonzeros": bad}, "whole number") for bad in (0, 1.5, "many", "inf", "nan", True)),
    ],
)
def test_a_choice_that_cannot_be_meant(settings, cause):
    with pytest.raises(InputError, match=cause):
        chosen(targets="netlib", **settings)
