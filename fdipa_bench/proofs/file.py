"""Proof files: versioned JSON with a claim and its evidence, in rationals written "p/q"."""

import json
import re
from pathlib import Path
from typing import Any, get_args

from ..errors import InputError, unknown_name
from ..formats.json_file import read_json
from ..formats.text import FilePath, read_bytes, write_text
from ..problems import Problem
from .check.finding import Finding, Proved
from .kinds import fields_of
from .outcome import Proof
from .rationals import from_text, to_texts

FORMAT = "fdipa-bench-proof"
VERSION = 1


def is_proof(path: FilePath) -> bool:
    """Whether a file calls itself a proof. A pipe is not looked at, since that would drain it."""
    mark = rf'"format"\s*:\s*"{FORMAT}"'.encode()
    return Path(path).is_file() and bool(re.search(mark, read_bytes(path, limit_lines=False)))


def write_proof(path: FilePath, proof: Proof) -> None:
    claim = proof.claim
    fields: dict[str, Any] = {"format": FORMAT, "version": VERSION, "kind": proof.kind}
    fields["proved"] = claim.proved
    values = {"lower": claim.lower, "upper": claim.upper}
    try:
        for name, value in (
            {"exact": claim.lower} if claim.proved == "optimal" else values
        ).items():
            if value is not None:
                fields[name] = to_texts([value], name)[0]
        if proof.evidence is not None:
            fields |= fields_of(proof.kind).to_fields(proof.evidence)
    except InputError as error:
        raise InputError(error.cause, path) from None
    lines = (f'  "{name}": {json.dumps(part, allow_nan=False)}' for name, part in fields.items())
    write_text(path, ["{\n", ",\n".join(lines), "\n}\n"])


def read_proof(path: FilePath, problem: Problem) -> Proof:
    return read_json(path, lambda document: _proof(document, problem))


def _proof(document: Any, problem: Problem) -> Proof:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"this is not a proof: its 'format' is not '{FORMAT}'")
    fields = {name: value for name, value in document.items() if value is not None}
    if type(version := fields.get("version")) is not int or version < 1:
        raise InputError("'version' must be a whole number from 1")
    if version > VERSION:
        raise InputError(
            f"proof format version {version} is newer than this release reads ({VERSION}); "
            "upgrade fdipa-bench"
        )
    if fields.get("kind") != problem.kind:
        raise InputError(f"the proof's 'kind' is not that of the problem, '{problem.kind}'")
    claim = _claim(fields)
    return Proof(problem.kind, claim, fields_of(problem.kind).from_fields(fields, problem))


def _claim(fields: dict[str, Any]) -> Finding:
    proved: Any = fields.get("proved")
    if proved not in get_args(Proved):
        raise InputError(unknown_name("value of 'proved'", str(proved)[:40], get_args(Proved)))
    lowers, uppers = (
        [from_text(fields[name], name) for name in (side, "exact") if name in fields]
        for side in ("lower", "upper")
    )
    return Finding(proved, max(lowers, default=None), min(uppers, default=None))
