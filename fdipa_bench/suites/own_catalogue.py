"""A user's own collection: a CSV file with a name, a file and a reference for each problem."""

from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..formats.spreadsheet import Record, read_sheet
from ..problems import Status
from .instance import Instance
from .own_files import file_instance

SUFFIXES = (".csv", ".tsv")
_REQUIRED, _NUMERIC = ("name", "file", "reference"), ("reference", "uncertainty")
_WITHOUT_OPTIMUM = (Status.INFEASIBLE, Status.UNBOUNDED)


def read_catalogue(path: Path) -> list[Instance]:
    instances, lines = [], dict[object, int]()
    for record in read_sheet(path, "a catalogue", _REQUIRED, {*_REQUIRED, *_NUMERIC}, _NUMERIC):
        file = _file(record)
        instance = _with_reference(file_instance(file), record)
        instances.append(replace(instance, name=record.text("name") or instance.name))
        for column, key in (("name", instances[-1].name), ("file", file.resolve())):
            if lines.setdefault(key, record.line) != record.line:
                raise record.fault(f"line {lines[key]} has the same {column}")
    if not instances:
        raise InputError("this catalogue lists no problem", path)
    return instances


def _file(record: Record) -> Path:
    """A path starts from the catalogue's folder, and may have been written on Windows."""
    if not (text := record.text("file")):
        raise record.fault("file is empty")
    for spelling in (text, text.replace("\\", "/")):
        try:
            if (file := record.path.parent / Path(spelling).expanduser()).is_file():
                return file
        except (OSError, RuntimeError):  # a name too long, or an unknown user's home
            break
    raise record.refusal("file", "and there is no such file; paths start from this file's folder")


def _with_reference(instance: Instance, record: Record) -> Instance:
    given = replace(instance, reference_kind="published", source=record.path.name)
    if (word := record.text("reference").lower()) in _WITHOUT_OPTIMUM:
        return replace(given, status=Status(word))
    if (reference := record.figure("reference", signed=True)) is None:
        return instance
    uncertainty = record.figure("uncertainty")
    return replace(given, status=Status.OPTIMAL, reference=reference, uncertainty=uncertainty)
