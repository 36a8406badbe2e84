"""Loads the solver that a SolverSource stands for, sums up its code, and packs it for travel."""

import tempfile
from dataclasses import asdict, replace
from importlib import import_module
from pathlib import Path

from ...solvers import registry
from ...solvers.interface import Solver
from ...solvers.options import format_value
from ..job import Description, SolverSource
from .source_code import code_digest, imported_files, is_ours, module_file


def find(source: SolverSource) -> Solver:
    source = _unpacked(source)
    if source.program is not None:
        return source.program.solver()
    return registry.find_solver(source.name, source.folder, source.others)


def describe(source: SolverSource, solver: Solver) -> Description:
    if missing := solver.missing():
        return Description(kinds=solver.kinds, missing=missing)
    options = registry.load_solver(source.spec, solver).options
    return Description(
        kinds=solver.kinds,
        version=str(solver.version()),
        code=_code(_unpacked(source)),
        options={key: format_value(value) for key, value in asdict(options).items()},
    )


def packed(source: SolverSource) -> SolverSource:
    """With a plug-in and the modules beside it, or a program's files under its config's folder."""
    if source.program is not None:
        root, files = source.program.folder, [file.resolve() for file in source.program.files()]
    elif (main := source.plugin) and main.is_file():
        root, files = main.parent, [main, *imported_files([main], main.parent)]
    else:
        return source
    theirs = [file for file in files if file.is_relative_to(root) and not is_ours(file)]
    shipped = {file.relative_to(root).as_posix(): file.read_bytes() for file in theirs}
    return replace(source, shipped=shipped)


def _unpacked(source: SolverSource) -> SolverSource:
    """Write the shipped files under the worker's scratch folder, and point the source at them."""
    if not source.shipped:
        return source
    folder = Path(tempfile.gettempdir(), f"solver-{abs(hash(tuple(source.shipped.items()))):x}")
    for relative, content in source.shipped.items():
        (folder / relative).parent.mkdir(parents=True, exist_ok=True)
        (folder / relative).write_bytes(content)
        (folder / relative).chmod(0o700)
    if source.program is not None:
        return SolverSource(source.spec, program=replace(source.program, folder=folder))
    return SolverSource(next(iter(source.shipped)) + source.name.rpartition(".py")[2], folder)


def _code(source: SolverSource) -> str:
    if source.program is not None:
        adapter = imported_files([module_file("fdipa_bench.solvers.external")])
        return f"{code_digest(adapter)}-{source.program.fingerprint()[:16]}"
    if module := registry.builtin_modules().get(source.name):
        return code_digest(imported_files([module_file(module)]))
    adapter = [module_file("fdipa_bench.solvers.plugin")]
    if main := source.plugin:
        return code_digest(imported_files([main, *adapter], main.parent))
    return code_digest([*imported_files(adapter), *_packaged_files(source.name)])


def _packaged_files(name: str) -> list[Path]:
    """All code of the package behind an entry point, compiled extensions included."""
    from ...solvers.plugin import packaged

    top = import_module(packaged()[name].module.partition(".")[0])
    files = [file for folder in getattr(top, "__path__", []) for file in Path(folder).rglob("*")]
    files += [Path(top.__file__)] if top.__file__ else []
    return sorted({file for file in files if file.suffix in (".py", ".so", ".pyd", ".dylib")})
