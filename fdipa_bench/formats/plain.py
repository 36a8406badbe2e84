"""Line-by-line readers for MPS and SDPA."""
# mypy: ignore-errors

import re

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..problems import LinearProgram, SemidefiniteProgram

FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))


def number(text):
    return float(text.lower().replace("d", "e"))


def bound(text):
    value = number(text)
    return value if abs(value) < 1e20 else value * np.inf


def parse_mps(lines, path):
    try:
        return _parse_mps(lines, path, str.split)
    except InputError as error:
        try:
            return _parse_mps(lines, path, _fixed)
        except InputError:
            raise error from None


def _fixed(line):
    return [field for a, b in FIELDS if (field := line[a:b].strip())]


def _parse_mps(lines, path, split):
    rows, types, columns, entries, sets = {}, [], {}, [], {}
    sides = {"RHS": {}, "RANGES": {}}
    lower, upper, marked = {}, {}, set()
    section, maximize, integer = "", False, False
    for count, line in enumerate(lines, 1):
        if not line.strip() or line[0] == "*":
            continue
        try:
            if line[0] not in " \t":
                section = line.split()[0].upper()
                maximize |= section == "OBJSENSE" and "MAX" in line.upper()
                if section == "ENDATA":
                    break
                if section not in ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "BOUNDS", *sides):
                    raise ValueError(section)
                continue
            fields = split(line)
            if section == "OBJSENSE":
                maximize = "MAX" in line.upper()
            elif section == "ROWS":
                kind, name = fields
                rows[name] = len(types)
                types.append(kind.upper())
            elif section == "COLUMNS" and "'MARKER'" in line:
                integer = "INTORG" in line
            elif section == "COLUMNS":
                j = columns.setdefault(fields[0], len(columns))
                if integer:
                    marked.add(j)
                for name, value in zip(fields[1::2], fields[2::2], strict=True):
                    entries.append((rows[name], j, number(value)))
            elif section in sides:
                label = fields.pop(0) if len(fields) % 2 else ""
                if sets.setdefault(section, label) == label:
                    for name, value in zip(fields[::2], fields[1::2], strict=True):
                        sides[section][rows[name]] = bound(value)
            elif section == "BOUNDS":
                kind = fields[0].upper()
                valued = kind in ("UP", "LO", "FX", "LI", "UI")
                value = bound(fields.pop()) if valued else 0.0
                label, name = ("", fields[1]) if len(fields) == 2 else fields[1:3]
                if sets.setdefault(section, label) == label:
                    j = columns[name]
                    marked.discard(j)
                    if kind in ("LO", "LI", "FX", "BV", "MI", "FR"):
                        lower[j] = -np.inf if kind in ("MI", "FR") else value
                    if kind in ("UP", "UI", "FX", "BV", "PL", "FR"):
                        upper[j] = value if valued else 1.0 if kind == "BV" else np.inf
        except (ValueError, KeyError, IndexError) as error:
            raise InputError(f"cannot read this line ({error})", path, count) from None
    else:
        raise InputError("no ENDATA", path, len(lines))
    kinds = np.array(types)
    i, j, value = np.array(entries).reshape(-1, 3).T
    shape = (len(types), len(columns))
    matrix = sparse.csr_array((value, (i.astype(int), j.astype(int))), shape=shape)
    b = np.zeros(len(types))
    b[list(sides["RHS"])] = list(sides["RHS"].values())
    row_lower, row_upper = np.where(kinds == "L", -np.inf, b), np.where(kinds == "G", np.inf, b)
    for i, width in sides["RANGES"].items():
        if types[i] == "G" or (types[i] == "E" and width > 0):
            row_upper[i] = b[i] + abs(width)
        else:
            row_lower[i] = b[i] - abs(width)
    low, high = np.zeros(len(columns)), np.full(len(columns), np.inf)
    high[list(marked)] = 1.0
    high[list(upper)] = list(upper.values())
    low[high < 0] = -np.inf
    low[list(lower)] = list(lower.values())
    keep, objective = np.flatnonzero(kinds != "N"), types.index("N")
    names = list(rows)
    return LinearProgram(
        c=matrix[[objective]].toarray().ravel(),
        A=matrix[keep],
        row_lower=row_lower[keep],
        row_upper=row_upper[keep],
        lower=low,
        upper=high,
        offset=0.0 - float(b[objective]),
        maximize=maximize,
        row_names=tuple(names[i] for i in keep),
        column_names=tuple(columns),
    )


def parse_sdpa(lines):
    lines = [re.sub("[,(){}]", " ", line) for line in lines if line.strip() and line[0] not in '*"']
    m, blocks = int(lines[0].split()[0]), int(lines[1].split()[0])
    sizes = [int(size) for size in lines[2].split()[:blocks]]
    numbers = np.array(" ".join(lines[3:]).split(), dtype=float)
    matrix, block, i, j, value = numbers[m:].reshape(-1, 5).T
    return SemidefiniteProgram(
        c=numbers[:m],
        block_sizes=sizes,
        matrix=matrix,
        block=block - 1,
        row=np.minimum(i, j) - 1,
        column=np.maximum(i, j) - 1,
        value=value,
    )
