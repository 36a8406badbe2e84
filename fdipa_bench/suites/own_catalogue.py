"""A user's own collection: a CSV file with a name, a file and a reference for each problem."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from ..errors import InputError
from ..formats.spreadsheet import Record, read_sheet
from ..formats.table import format_of_name, split_name
from ..problems import Status
from .instance import Instance
from .own_files import file_instance
from .storage import file_checksum

SUFFIXES = (".csv", ".tsv")
_REQUIRED, _NUMERIC = ("name", "file", "reference"), ("reference", "uncertainty")
_KNOWN = {*_REQUIRED, *_NUMERIC, "url", "sha256"}
_ADDRESS = re.compile(r"(?i)https?://[^\s/]+(/[^?#]*)?.*")
_WITHOUT_OPTIMUM = (Status.INFEASIBLE, Status.UNBOUNDED)


def read_catalogue(path: Path) -> list[Instance]:
    instances, lines = [], dict[object, int]()
    for record in read_sheet(path, "a catalogue", _REQUIRED, _KNOWN, _NUMERIC):
        instance = _with_reference(_instance(record), record)
        instance = replace(instance, name=record.text("name") or instance.name, catalogue=path)
        instances.append(instance)
        origin = ("file", instance.path.resolve()) if instance.path else ("url", instance.url)
        for column, key in (("name", instance.name), origin):
            if lines.setdefault(key, record.line) != record.line:
                raise record.fault(f"line {lines[key]} has the same {column}")
    if not instances:
        raise InputError("this catalogue lists no problem", path)
    return instances


def _instance(record: Record) -> Instance:
    """A file that is there is used, and any other is downloaded."""
    sha256 = "" if record.is_unknown("sha256") else record.text("sha256").lower()
    if sha256 and not re.fullmatch("[0-9a-f]{64}", sha256):
        raise record.refusal("sha256", "which is not 64 hexadecimal digits")
    url = "" if record.is_unknown("url") else record.text("url")
    if file := _local_file(record):
        if sha256 and file_checksum(file) != sha256:
            raise record.refusal("file", "whose SHA-256 is not the one given")
        return replace(file_instance(file), url=url)
    if url:
        return _remote_instance(record, url, sha256)
    if not record.text("file"):
        raise record.fault("file is empty")
    raise record.refusal("file", "and there is no such file; paths start from this file's folder")


def _local_file(record: Record) -> Path | None:
    """A path starts from the catalogue's folder, and may have been written on Windows."""
    text = record.text("file")
    for spelling in (text, text.replace("\\", "/")):
        try:
            if (file := record.path.parent / Path(spelling).expanduser()).is_file():
                return file
        except (OSError, RuntimeError):  # a name too long, or an unknown user's home
            break
    return None


def _remote_instance(record: Record, url: str, sha256: str) -> Instance:
    """Its folder in the cache is named by its address, so that no two catalogues clash there."""
    if not (address := _ADDRESS.fullmatch(url)):
        raise record.refusal("url", "which is no address that starts with http:// or https://")
    given = re.split(r"[/\\]", record.text("file") or unquote(address[1] or ""))[-1]
    name = re.sub(r"[^\w.+-]", "_", given)[-100:].strip(".") or "problem"
    folder, form = hashlib.sha256(url.encode()).hexdigest()[:16], format_of_name(name)
    return Instance(
        name=split_name(name)[0],
        kind=form.kind if form else None,
        file=f"own/{folder}/{name}",
        url=url,
        sha256=sha256,
    )


def _with_reference(instance: Instance, record: Record) -> Instance:
    given = replace(instance, reference_kind="published", source=record.path.name)
    if (word := record.text("reference").lower()) in _WITHOUT_OPTIMUM:
        return replace(given, status=Status(word))
    if (reference := record.figure("reference", signed=True)) is None:
        return instance
    uncertainty = record.figure("uncertainty")
    return replace(given, status=Status.OPTIMAL, reference=reference, uncertainty=uncertainty)
