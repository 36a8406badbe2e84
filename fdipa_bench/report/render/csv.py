"""One heading row, then values at full precision. Captions and notes have no place in CSV."""

import csv
import io
import math

from ..table import Shortened, Table, Value, printable


def escape(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def render(table: Table) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(escape(column.full_heading) for column in table.columns)
    for row in table.cells([*table.rows, *table.footer]):
        writer.writerow(_field(cell.value) for cell in row)
    return output.getvalue()


def _field(value: Value) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Shortened):
        return escape(value.whole)
    return escape(value) if isinstance(value, str) else str(value)
