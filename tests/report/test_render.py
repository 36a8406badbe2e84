"""Names stay text in every format, as other programs' parsers read it."""

import csv
import io
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from fdipa_bench.report.render import latex, markdown, render
from fdipa_bench.report.table import Cell, Column, Table, name_column

AWKWARD = [
    "<script>alert(1)</script>",
    "a|b *c* _d_ `e` [f](g) ~~h~~ &amp;",
    r"\input{x} 50% $y$ #1 a_b^c ~",
    '=1+1,"two"',
    "[1] (2) --",
    "Moré τ² 表",
]
NAMES = st.text("ab1 <>&|*_`[]()\\$#~=+-@!\"',é", min_size=1, max_size=12).filter(
    lambda name: name == name.strip()
)


def table_of(*names):
    columns = [name_column("name"), Column("value", ".1f", names[0])]
    return Table(columns, [[name, -1.25] for name in names], names[0], names)


class Texts(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


@given(NAMES)
@example(AWKWARD[0])
@example(AWKWARD[1])
@example("1. a")
@example("# a")
def test_html_and_markdown_show_a_name_as_it_is(name):
    reader = MarkdownIt().enable(["table", "strikethrough"])
    for page in (str, "html"), (reader.render, "markdown"):
        found, plain = (Texts(page[0](render(table_of(each), page[1]))) for each in (name, "x"))
        assert found.tags == plain.tags
        assert found.texts.count(name) == plain.texts.count("x") >= 3


@given(NAMES)
def test_csv_holds_no_formula_and_keeps_numbers_whole(name):
    heading, row = csv.reader(io.StringIO(render(table_of(name), "csv")))
    assert row == ["'" * (name[0] in "=+-@") + name, "-1.25"]
    assert heading[1][0] not in "=+-@"


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "csv", "html"])
def test_control_characters_are_spelled_out(format):
    text = render(table_of("a\x1b[2Jb\nc\u202e"), format)
    assert text.replace("\n", "").isprintable()
    assert "x1b" in text


def test_latex_escapes_every_special_character():
    assert latex.escape(r"\a{b} 5% $c$ #_^~&") == (
        r"\textbackslash{}a\{b\} 5\% \$c\$ \#\_\textasciicircum{}\textasciitilde{}\&"
    )
    assert latex.escape("Moré τ²") == r"Mor\'{e} \ensuremath{\tau}\ensuremath{{}^{2}}"


@pytest.mark.parametrize("format", ["text", "latex"])
def test_a_wide_table_is_cut_into_panels_that_lose_nothing(format):
    columns = [Column(name, "", f"solver{n}") for n in range(12) for name in ("iter", "seconds")]
    text = render(Table([name_column("problem"), *columns], [["afiro", *range(100, 124)]]), format)
    assert text.count("afiro") > 1
    assert all(text.count(str(value)) == 1 for value in range(100, 124))


def test_latex_compiles_with_nothing_past_the_margin(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex (texlive-latex-recommended)")
    wordy = [["a", Cell("some words " * 30, style="failed")]] * 50
    tables = [table_of(*AWKWARD), Table([name_column("n"), name_column("why")], wordy, "Long")]
    body = "\n".join(latex.render(table, f"tab:{n}") for n, table in enumerate(tables))
    (tmp_path / "all.tex").write_text(latex.document(body), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "all.tex"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert ended.returncode == 0, ended.stdout
    assert "Overfull" not in ended.stdout


def test_two_columns_fold_into_one_cell():
    columns = [name_column("name"), Column("paper", group="k"), Column("ours", group="k")]
    rows = [["a", 1, 2], ["b*", "3*", Cell(4, style="failed")], ["c", 5, None]]
    text = markdown.render(markdown.folded(Table(columns, rows, footer=[["sum", "", ""]]), [1]))
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()]
    assert cells[0] == ["name", "k"]
    assert [row[1] for row in cells[2:]] == ["1 / **2**", r"3\* / *4*", "5 / -", ""]


def test_a_wide_table_can_stay_whole():
    table = Table([Column(f"column {k}") for k in range(30)], [list(range(30))], "Wide")
    assert latex.render(table).count(r"\begin{tabular}") > 1
    whole = latex.render_whole(table, "tab:wide")
    assert whole.count(r"\begin{tabular}") == whole.count(r"\label{tab:wide}") == 1
