"""The verdicts: all of them as CSV, and one for each claim on a paper's page and the front page."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ...errors import InputError
from ...formats.text import read_text
from ...harness.progress import note
from ...report.files import write_file
from ...report.render import markdown
from ...report.table import Table, Value, name_column
from .claims import Claim, Outcome
from .paper import TableOrFigure

Record = Mapping[str, Value]  # a row of verdicts.csv

FRONT_PAGE, VERDICTS = "README.md", "verdicts.csv"
OURS_NOTE = (
    "Ours is the closest reading that we found, with what the last column adds to the text. It is "
    "a fit on the papers' own problems, and does not show what the authors' code did. “No” means "
    "that no reading that we tried gave the result."
)
_TITLE = "# Do the papers reproduce?"
_FIELDS = (
    *("where", "claim", "version", "verdict", "tested", "problems", "evidence", "rule", "kind"),
    *("source", "tried", "shown", "place", "paper", "ours", "added"),
)
_WORDS: dict[Value, str] = {
    Outcome.REPRODUCED: "✔ yes",
    Outcome.PARTLY: "◐ partly",
    Outcome.NOT_REPRODUCED: "✘ no",
    Outcome.NOT_TESTED: "not tested",
}


def records(items: Sequence[TableOrFigure]) -> list[Record]:
    """One for each claim and version. A claim under several tables is listed once."""
    claims: dict[str, tuple[str, Claim]] = {}
    for item in items:
        for claim in item.claims:
            claims.setdefault(claim.text, (item.label, claim))
    rows: list[list[Value]] = [
        [
            *(where, claim.text, v.version, v.outcome.value, v.tested, v.problems, v.grounds),
            *(claim.rule, "check" if claim.check else "claim", claim.source, claim.tried),
            *(
                v is claim.shown,
                claim.place or where,
                claim.papers_figure(v),
                v.figure,
                claim.added,
            ),
        ]
        for where, claim in claims.values()
        for v in claim.ordered
    ]
    return [dict(zip(_FIELDS, row, strict=True)) for row in rows]


def whole_table(found: Iterable[Record]) -> Table:
    return Table(list(map(name_column, _FIELDS)), [list(each.values()) for each in found])


def claims_table(found: Iterable[Record]) -> Table:
    """A row for each of the authors' claims, on the version that is shown."""
    rows = [
        [r["place"], r["claim"], r["paper"], r["ours"], _verdict(r), r["added"]]
        for r in found
        if r["kind"] == "claim" and r["shown"] in (True, "true")
    ]
    headings = ("Where", "Claim", "Paper", "Ours", "Verdict", "What we had to add")
    return Table(list(map(name_column, headings)), rows)


def write_front_page(out: Path, authors: Mapping[str, str]) -> None:
    """From the verdicts of each paper that has a folder in `out`, whenever it was reproduced."""
    path = out / FRONT_PAGE
    if path.exists() and not path.read_bytes().startswith(_TITLE.encode()):
        return note(f"warning: {path} is not a front page of ours, so it is left as it is.")
    parts, seen = [_TITLE, OURS_NOTE], set()
    for name, title in authors.items():
        found = [each for each in _read(out / name / VERDICTS) if each["claim"] not in seen]
        seen |= {each["claim"] for each in found}
        if found:
            parts.append(f"## [{markdown.escape(title)}]({name}/README.md)")
            parts.append(markdown.render(claims_table(found)).strip())
    parts.append(
        "A claim that two sources make is listed once. Each paper's page has its tables, and links "
        "to the rules, to the other versions and to what we tried."
    )
    return write_file(path, "\n\n".join(parts) + "\n", [])


def _verdict(record: Record) -> str:
    word, tested, problems = _WORDS[record["verdict"]], record["tested"], record["problems"]
    is_part = record["verdict"] != Outcome.NOT_TESTED and tested != problems
    return f"{word}, on {tested} of {problems}" if is_part else word


def _read(path: Path) -> list[Record]:
    """Nothing from a file that is missing, edited or of an earlier release."""
    try:
        rows = list(csv.DictReader(read_text(path).splitlines()))
    except (InputError, csv.Error):
        return []
    is_ours = all(tuple(row) == _FIELDS and row["verdict"] in _WORDS for row in rows)
    return [*rows] if is_ours else []
