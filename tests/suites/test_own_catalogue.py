from pathlib import Path

import pytest

from fdipa_bench import InputError
from fdipa_bench.suites import resolve
from tests.harness_kit import write_boxes

PLAIN = (
    "name,file,reference\nsmåll,lp/box1.mps,-1234.5\n,lp/box2.mps,\nnone,lp/box3.mps,infeasible\n"
)
EXCEL = (
    "sep=;\r\nMy problems;;;\r\n\r\nReference;Note; Name ;FILE\r\n"
    '-1.234,50;"a;b";småll;lp\\box1.mps\r\n–;;;lp\\box2.mps\r\n'
    "Infeasible;;none;lp\\box3.mps\r\n;;;\r\n"
)


@pytest.fixture(autouse=True)
def _collection(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("set/lp").mkdir(parents=True)
    write_boxes("set/lp", [1, 2, 3])


def listed(text, encoding="utf-8", before=()):
    Path("set/mine.csv").write_bytes(text.encode(encoding))
    instances = resolve([*before, "set/mine.csv"])
    return [(each.name, each.path.name, each.status, each.reference) for each in instances]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(PLAIN, "utf-8"), (EXCEL, "cp1252"), (EXCEL, "utf-8-sig"), (PLAIN, "utf-16")],
)
def test_a_catalogue_as_a_spreadsheet_saves_it(text, encoding):
    assert listed(text, encoding) == [
        ("småll", "box1.mps", "optimal", -1234.5),
        ("box2", "box2.mps", None, None),
        ("none", "box3.mps", "infeasible", None),
    ]


def test_a_file_named_twice_keeps_its_reference():
    assert listed(PLAIN, before=["set/lp"]) == listed(PLAIN)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("reference", "refrence", "line 1: the column 'reference' is missing"),
        ("name,file", "problem,path", "not a catalogue"),
        ("box2", "box9", "line 3: file is 'lp/box9.mps', and there is no such file"),
        ("box2", "box1", "line 3: line 2 has the same file"),
        ("none", "småll", "line 4: line 2 has the same name"),
        ("-1234.5", "about 3", "line 2: reference is 'about 3', which is not a number"),
        ("-1234.5", '"-1,234"', "line 2: reference is '-1,234', which is ambiguous"),
        ("-1234.5", "-1234,5", "line 2: 4 cells"),
        ("-1234.5", "inf", "line 2: .*not finite"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, cause):
    with pytest.raises(InputError, match=cause):
        listed(PLAIN.replace(old, new))
