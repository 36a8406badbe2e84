"""Brings a catalogue's references up to what is proved. It never widens an uncertainty."""

from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from math import floor, log10

from .table import Line

LEAST_UNCERTAINTY = 1e-15


def tightened(row: dict[str, str], line: Line) -> dict[str, str]:
    """The catalogue's row, labelled `proved` if the line bears out all that it then says."""
    if line.proved == row["status"] != "optimal":
        return row | _label(row, agrees=True)
    if line.width is None or row["status"] != "optimal" or row["reference_kind"] == "conventional":
        return row
    reference = _middle(line)
    uncertainty = uncertainty_about(reference, line)
    new = {"reference": repr(reference), "uncertainty": f"{uncertainty:.0e}"}
    if not row["reference"]:
        return row | new | _label(row, agrees=False)
    old, allowed = float(row["reference"]), float(row["uncertainty"])
    if uncertainty < allowed:
        return row | new | _label(row, agrees=not contradicts(line, old, allowed))
    return row | _label(row, agrees=True) if uncertainty_about(old, line) <= allowed else row


def uncertainty_about(reference: float, line: Line) -> float:
    """The least, to one digit, that covers both bounds."""
    centre = Fraction(reference)
    reach = max(abs(Fraction(end) - centre) for end in (line.lower, line.upper)) / (1 + abs(centre))
    digit = Context(1, ROUND_CEILING).divide(Decimal(reach.numerator), Decimal(reach.denominator))
    return max(float(digit), LEAST_UNCERTAINTY)


def contradicts(line: Line, reference: float, uncertainty: float) -> bool:
    reach = uncertainty * (1 + abs(reference))
    too_low = line.lower is not None and reference + reach < line.lower
    return too_low or (line.upper is not None and reference - reach > line.upper)


def _middle(line: Line) -> float:
    """Without the digits that the bounds say nothing of."""
    if line.optimum is not None:
        return line.optimum
    places = 1 - floor(log10(max(line.upper - line.lower, LEAST_UNCERTAINTY)))
    return round((line.lower + line.upper) / 2, places)


def _label(row: dict[str, str], agrees: bool) -> dict[str, str]:
    if row["reference_kind"] == "proved":
        return {}
    source = f"our proof; agrees with {row['source']}" if agrees and row["source"] else "our proof"
    return {"reference_kind": "proved", "source": source}
