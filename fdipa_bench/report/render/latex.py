"""Booktabs tables in plain ASCII, so that they compile under any engine and font encoding."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ..table import Cell, Column, Table, Typeset, printable
from .text import panels

PACKAGES = ("array", "booktabs", "longtable", "graphicx")
_ROWS_IN_A_FLOAT = 35
_ROWS_ON_A_PAGE = 42  # with a caption and notes
# Characters of \footnotesize type that fit between 2 cm margins on A4 or letter paper.
_WIDTH = 115
_LONGEST_NAME = 36
_LONG_START = r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}"

_SYMBOLS = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\`{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\ldots{}",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
}
_MATHS = {"−": "-", "×": r"\times", "·": r"\cdot", "±": r"\pm", "‖": r"\|", "√": r"\surd"}
_MATHS |= {"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "⪰": r"\succeq", "∈": r"\in"}
_MATHS |= {"∞": r"\infty", "→": r"\to", "∑": r"\sum", "∇": r"\nabla", "ℓ": r"\ell"}
_MATHS |= {"▲": r"\bigtriangleup", "▼": r"\bigtriangledown"}
_MATHS |= {"✔": r"\surd", "✘": r"\times", "◐": r"\circ"}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030c\u0327", "`'^~=\"vc", strict=True))
_NEGATIVE = re.compile(r"-(?=[\d.])")


def typeset(name: str, source: str) -> Typeset:
    """Refuses LaTeX that would break the table around it."""
    bare, depth = re.sub(r"\\[^\\]", "", source), 0
    for character in bare:
        if (depth := depth + (character == "{") - (character == "}")) < 0:
            break
    if depth or bare.count("$") % 2 or re.search(r"[%&#\\]", bare) or not source.strip():
        cause = "must have paired braces and dollars, and no bare %, &, # or \\\\"
        raise InputError(f"the LaTeX label '{source}' {cause}; in a shell, put it in single quotes")
    return Typeset.of(name, source)


def escape(text: str | None) -> str:
    if isinstance(text, Typeset):
        return f"{{{text.latex}}}" if text.latex.startswith(("[", "*")) else text.latex
    # Braces keep two hyphens from joining into a dash.
    plain = unicodedata.normalize("NFC", printable(text))
    return "-{}".join("".join(map(_character, part)) for part in re.split("-(?=-)", plain))


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if character.isascii():
        return character
    if maths := _maths(character):
        return rf"\ensuremath{{{maths}}}"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _maths(character: str) -> str | None:
    if character in _GREEK:
        letter = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return "\\" + (letter.capitalize() if character.isupper() else letter)
    kind, _, code = unicodedata.decomposition(character).partition(" ")
    if kind in ("<sub>", "<super>") and " " not in code:
        base = chr(int(code, 16)).replace("−", "-")
        return f"{{}}{'_' if kind == '<sub>' else '^'}{{{base}}}" if base.isascii() else None
    return _MATHS.get(character)


def fragment(body: str) -> str:
    """Text for \\input, which says what it needs."""
    return f"% Needs \\usepackage{{{','.join(PACKAGES)}}}\n{body}"


def document(body: str) -> str:
    """A file that compiles alone. Floats are flushed so that no long table overtakes them."""
    body = body.replace(_LONG_START, "\\clearpage\n" + _LONG_START)
    packages = "".join(f"\\usepackage{{{name}}}\n" for name in PACKAGES)
    return (
        "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n"
        f"{packages}\\begin{{document}}\n{body}\\end{{document}}\n"
    )


def figure(file: str, caption: str, label: str = "") -> str:
    size = r"width=0.85\linewidth,height=0.8\textheight,keepaspectratio"
    lines = [rf"\includegraphics[{size}]{{{file}}}", _caption(caption, label)]
    return "\n".join([r"\begin{figure}[htbp]", r"\centering", *lines, r"\end{figure}", ""])


def render(table: Table, label: str = "") -> str:
    """A float, or a longtable if it may not fit a page.

    A wide table becomes several, of which the first has the label.
    """
    parts = panels(table, _WIDTH)
    if len(parts) > 1:
        parts = [
            replace(
                part,
                caption=f"{table.caption} (part {number} of {len(parts)})".strip(),
                notes=table.notes if number == len(parts) else (),
            )
            for number, part in enumerate(parts, 1)
        ]
    return "\n".join(map(_one_table, parts, [label] + [""] * (len(parts) - 1)))


def render_whole(table: Table, label: str) -> str:
    """One table however wide it is: a float shrinks if it must, to fit the line."""
    return _one_table(table, label, shrinks=True)


def _one_table(table: Table, label: str, shrinks: bool = False) -> str:
    lines = _longtable(table, label) if is_long(table, shrinks) else _float(table, label, shrinks)
    return "\n".join(lines) + "\n"


def is_long(table: Table, whole: bool = True) -> bool:
    return len(table.rows) + len(table.footer) > (_ROWS_ON_A_PAGE if whole else _ROWS_IN_A_FLOAT)


def _caption(text: str, label: str) -> str:
    return rf"\caption{{{escape(text)}}}" + (rf"\label{{{label}}}" if label else "")


def _float(table: Table, label: str, shrinks: bool) -> list[str]:
    return [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        *([_caption(table.caption, label) + r"\smallskip"] if table.caption else []),
        *[r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"] * shrinks,
        rf"\begin{{tabular}}{{{_specification(table)}}}",
        *_headings(table),
        *_body(table),
        r"\bottomrule",
        r"\end{tabular}" + "}" * shrinks,
        *_notes(table),
        r"\end{table}",
    ]


def _longtable(table: Table, label: str) -> list[str]:
    return [
        _LONG_START,
        rf"\begin{{longtable}}{{{_specification(table)}}}",
        *([_caption(table.caption, label) + r"\\"] if table.caption else []),
        *_headings(table),
        r"\endfirsthead",
        *_headings(table),
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
        *_body(table),
        r"\end{longtable}",
        *_notes(table),
        r"\endgroup",
    ]


def _specification(table: Table) -> str:
    """Columns of long text become paragraphs, which share the width that the others leave."""
    texts = [[cell.text or "" for cell in row] for row in table.cells(table.rows)]
    sizes = [
        max([len(column.heading), *(len(row[index]) for row in texts)])
        for index, column in enumerate(table.columns)
    ]
    wide = {
        index: size
        for index, (column, size) in enumerate(zip(table.columns, sizes, strict=True))
        if column.align == "left" and size > _LONGEST_NAME and sum(sizes) + 2 * len(sizes) > _WIDTH
    }
    left = max(1 - (sum(sizes) - sum(wide.values()) + 2 * len(sizes)) / _WIDTH, 0.2)
    letters = [
        rf">{{\raggedright\arraybackslash}}p{{{left / len(wide):.2f}\linewidth}}"
        if index in wide
        else column.align[0]
        for index, column in enumerate(table.columns)
    ]
    return "@{}" + "".join(letters) + "@{}"


def _headings(table: Table) -> list[str]:
    names, rules, start = [], [], 1
    for name, span in table.groups():
        names.append(rf"\multicolumn{{{span}}}{{c}}{{{_stacked(name, span)}}}")
        if name:
            rules.append(rf"\cmidrule(lr){{{start}-{start + span - 1}}}")
        start += span
    groups = [_line(names), "".join(rules)] if names else []
    return [r"\toprule", *groups, _line([escape(c.heading) for c in table.columns]), r"\midrule"]


def _stacked(name: str, span: int) -> str:
    """A long solver label breaks after its colon and commas, to stay within its columns."""
    parts = re.split(r"(?<=[:,])", name)
    if len(name) <= 8 * span or len(parts) == 1 or isinstance(name, Typeset):
        return escape(name)
    return r"\shortstack{" + r"\\ ".join(map(escape, parts)) + "}"


def _body(table: Table) -> list[str]:
    rows, footer = (
        [_line(list(map(_shown, table.columns, row))) for row in table.cells(part)]
        for part in (table.rows, table.footer)
    )
    return [*rows, r"\midrule", *footer] if footer else rows


def _shown(column: Column, cell: Cell) -> str:
    text = escape(cell.text)
    if column.align == "right" and _NEGATIVE.match(text):
        text = "$-$" + text[1:]
    command = {"best": r"\textbf", "failed": r"\textit", "": ""}[cell.style]
    return f"{command}{{{text}}}" if command else text


def _line(cells: Sequence[str]) -> str:
    # A rule before the line would take an opening parenthesis for its own argument.
    return ("{}" if cells[0].startswith("(") else "") + " & ".join(cells) + r" \\"


def _notes(table: Table) -> list[str]:
    return [
        rf"\par\smallskip\noindent\parbox{{\linewidth}}{{{escape(note)}}}\par"
        for note in table.notes
    ]
