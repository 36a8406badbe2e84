"""Writes Netlib's compressed form, so that tests need no third-party file.

It shares no code with the reader.
"""

from decimal import Decimal

ALPHABET = [chr(code) for code in range(33, 127) if chr(code) not in ":\\"]
BOUND_CODES = {"UP": 1, "LO": 2, "FX": 3, "FR": 4, "MI": 5, "PL": 6}


def _digits(value, base):
    return [*_digits(value // base, base), value % base] if value >= base else [value]


def _with_tail(value, heads, first_head):
    digits = _digits(value, 46)
    if digits[0] >= heads or len(digits) == 1:
        digits.insert(0, 0)
    return [first_head + digits[0], *digits[1:-1], digits[-1] + 46]


def _text(digits):
    return "".join(ALPHABET[digit] for digit in digits)


def index(value):
    return _text([23 + value] if value < 23 else _with_tail(value, 23, 0))


def number(text):
    negative, decimals, exponent = Decimal(text).as_tuple()
    first, mantissa = 46 + 23 * negative, "".join(map(str, decimals))
    if exponent == 0:
        whole = int(mantissa)
        return _text([first + 17 + whole] if whole < 6 else _with_tail(whole, 6, first + 11))
    digits = _digits(int(mantissa[:9]), 92)
    if mantissa[9:]:
        digits += _digits(int("1" + mantissa[9:]), 92)
    return _text([first + len(digits) - 1, exponent + 50, *digits])


def check_character(line):
    x = 0
    for character in line:
        x = x // 2 + (ALPHABET.index(character) if character in ALPHABET else 92) + 16384 * (x % 2)
    return ALPHABET[x % 92]


def emps_text(rows, columns, rhs, ranges, bounds, table=(), extension_after=None):
    """`rows` are (type, name). The next three map an owner to its (row name, number) pairs, and
    `bounds` a set to its (type, column name, number). Numbers are text.
    """
    row_index = {name: index(k + 1) for k, (_, name) in enumerate(rows)}
    column_index = {name: index(k + 1) for k, name in enumerate(columns)}

    def value(text):
        return index(table.index(text) + 1) if text in table else number(text)

    def entry(row, text):
        return [row_index[row], value(text)]

    def bound(code, column, text):
        return [index(BOUND_CODES[code]), column_index[column], *([value(text)] if text else [])]

    lines = _wrapped(map(number, table)) + [code + name for code, name in rows]
    for part, coded in ((columns, entry), (rhs, entry), (ranges, entry), (bounds, bound)):
        tokens = []
        for owner, items in part.items():
            tokens += [f"{index(0)}{owner}\n", *(token for item in items for token in coded(*item))]
        lines += _wrapped(tokens)
    if extension_after is not None:
        lines.insert(extension_after, ": an extension")

    def counts(part):
        return len(part), sum(map(len, part.values()))

    longest = max(map(len, columns.values()))
    first = [len(rows), len(columns), longest, counts(columns)[1], *counts(rhs), *counts(ranges)]
    text = ["NAME          MADEUP"]
    text += ["".join(f"{n:9}" for n in each) for each in (first, [*counts(bounds), len(table)])]
    for start in range(0, len(lines), 71):
        group = lines[start : start + 71]
        text += [*group, " " + "".join(map(check_character, group))]
    return "\n".join(text) + "\n"


def _wrapped(tokens):
    lines = [""]
    for token in tokens:
        if len(lines[-1]) + len(token) > 72:
            lines.append("")
        lines[-1] += token.removesuffix("\n")
        if token.endswith("\n"):
            lines.append("")
    return [line for line in lines if line]


def with_new_checks(text):
    """The same text with its check lines made right, so that damage gets past them."""
    lines = text.removesuffix("\n").split("\n")
    for start in range(3, len(lines), 72):
        end = min(start + 71, len(lines) - 1)
        lines[end] = " " + "".join(map(check_character, lines[start:end]))
    return "\n".join(lines) + "\n"


SAMPLE = {
    "rows": [("N", "COST"), ("L", "LIM 1"), ("G", "NEED"), ("E", "TIE")],
    "columns": {
        "X": [("COST", "1.5"), ("LIM 1", "-1"), ("TIE", "3.14159265358979")],
        "Y 2": [("COST", "-2"), ("NEED", "1234567"), ("TIE", "1.5")],
        "Z": [("LIM 1", "1e-7"), ("NEED", "-0.43")],
        "U": [("TIE", "-1000000.00001")],
        "V": [("NEED", "7")],
    },
    "rhs": {"": [("COST", "-10"), ("LIM 1", "4"), ("TIE", "45")]},
    "ranges": {"RNG": [("NEED", "2.5")]},
    "bounds": {
        "BND": [
            *(("UP", "X", "46"), ("LO", "X", "-1"), ("FX", "Y 2", "1.5")),
            *(("FR", "Z", ""), ("MI", "U", ""), ("PL", "V", "")),
        ]
    },
    "table": ("1.5", "-0.43"),
}
