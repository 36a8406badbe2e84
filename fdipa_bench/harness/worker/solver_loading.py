"""Loads the solver that a SolverSource stands for, sums up its code, and packs it for travel."""

import hashlib
import pickle
import tempfile
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...solvers import registry
from ...solvers.interface import Solver
from ...solvers.options import format_value
from ...solvers.user_code import described, is_ours, package_of
from ..job import Description, SolverSource
from .libraries import library_versions
from .source_code import code_digest, imported_files, loaded_files, module_file, package_files


def find(source: SolverSource) -> Solver:
    source = _unpacked(source)
    if source.program is not None:
        return source.program.solver()
    if source.function is None:
        return registry.find_solver(source.name, source.folder, source.others)
    from ...solvers.plugin import as_solver

    function = source.function
    try:
        return as_solver(pickle.loads(function) if isinstance(function, bytes) else function)
    except ValueError as fault:
        raise InputError(f"solver {source.spec}: {fault}") from None


def describe(source: SolverSource, solver: Solver, code: str, files: list[Path]) -> Description:
    if missing := solver.missing():
        return Description(kinds=solver.kinds, missing=missing)
    chosen = registry.load_solver(source.spec, solver).options
    options = _texts(chosen)
    defaults = {}
    with suppress(TypeError, ValueError):  # a user's own Solver may insist on an option
        defaults = _texts(solver.options())
    return Description(
        kinds=solver.kinds,
        version=_version(
            solver, library_versions(files, source.function) + solver.libraries(chosen)
        ),
        code=code,
        options=options,
        changed={key: text for key, text in options.items() if defaults.get(key) != text},
    )


def _version(solver: Solver, libraries: list[str]) -> str:
    if libraries:
        return f"{solver.version()} with {', '.join(libraries)}".strip()
    return str(solver.version())


def code_of(source: SolverSource) -> tuple[str, list[Path]]:
    """A digest of the solver's code, and the files behind it. Ask as soon as it is loaded."""
    source = _unpacked(source)
    if module := registry.builtin_modules().get(source.name):
        return code_digest(files := imported_files([module_file(module)])), files
    if source.program is not None:
        files = imported_files([module_file("fdipa_bench.solvers.external")])
        return f"{code_digest(files)}-{source.program.fingerprint()[:16]}", files
    adapter = imported_files([module_file("fdipa_bench.solvers.plugin")])
    files = sorted({*adapter, *_named_files(source), *loaded_files()})
    if isinstance(source.function, bytes):
        return f"{code_digest(files)}-{hashlib.sha256(source.function).hexdigest()[:16]}", files
    return code_digest(files), files


def portable(source: SolverSource) -> SolverSource:
    """With a function as bytes. Unlike pickle, cloudpickle takes closures and a notebook's code."""
    if source.function is None or isinstance(source.function, bytes):
        return source
    import cloudpickle

    try:
        return replace(source, function=cloudpickle.dumps(source.function))
    except Exception as fault:
        cause = f"it cannot be sent to a worker process ({described(fault)})"
        raise InputError(f"solver {source.spec}: {cause}; name it as FILE.py:FUNCTION") from None


def packed(source: SolverSource) -> SolverSource:
    """With a plug-in and the modules that it imports, or a program's files beside its config."""
    main = source.file
    if source.program is not None:
        root, files = source.program.folder, [file.resolve() for file in source.program.files()]
    elif main and main.is_file() and (source.is_file or _is_uninstalled(source)):
        root, files = _root(source, main), [main, *_imports(main, _root(source, main))]
    else:
        return source
    theirs = [file for file in files if file.is_relative_to(root) and not is_ours(file)]
    shipped = {file.relative_to(root).as_posix(): file.read_bytes() for file in theirs}
    return replace(source, shipped=shipped)


def _unpacked(source: SolverSource) -> SolverSource:
    if not source.shipped:
        return source
    name = f"solver-{abs(hash(tuple(source.shipped.items()))):x}"
    return unpacked_into(Path(tempfile.gettempdir(), name), source)


def unpacked_into(folder: Path, source: SolverSource) -> SolverSource:
    """Write the shipped files there, and point the source at them."""
    for relative, content in source.shipped.items():
        (folder / relative).parent.mkdir(parents=True, exist_ok=True)
        (folder / relative).write_bytes(content)
        (folder / relative).chmod(0o700)
    if source.program is not None:
        return SolverSource(source.spec, program=replace(source.program, folder=folder))
    if not source.is_file:
        return SolverSource(source.spec, folder)
    rest = source.spec.removeprefix(registry.split_function(source.name)[0])
    return SolverSource(next(iter(source.shipped)) + rest, folder)


def _texts(options: Any) -> dict[str, str]:
    """A peer's native options are sorted, so that their order does not matter."""
    return {
        key: str(dict(sorted(value.items()))) if isinstance(value, dict) else format_value(value)
        for key, value in asdict(options).items()
    }


def _is_uninstalled(source: SolverSource) -> bool:
    module = registry.split_function(source.name)[0]
    return any(registry.module_under(root, module) for root in registry.import_roots(source.folder))


def _root(source: SolverSource, main: Path) -> Path:
    """The folder from which the plug-in is imported."""
    if source.is_file:
        return package_of(main)[0]
    return main.parents[source.name.count(".") + (main.name == "__init__.py")]


def _imports(main: Path, root: Path) -> list[Path]:
    packages = [folder / "__init__.py" for folder in main.parents if root in folder.parents]
    start = [main, *filter(Path.is_file, packages)]
    return sorted({*imported_files(start, root), *imported_files(start, main.parent)})


def _named_files(source: SolverSource) -> list[Path]:
    """The code that a solver's name leads to, even if it has not been imported yet."""
    from ...solvers.plugin import packaged

    if source.function is not None:
        return []
    main = source.file
    files = _imports(main, _root(source, main)) if main else []
    if source.is_file or (main and _is_uninstalled(source)):
        return files
    point = packaged().get(source.name)
    return package_files(point.module if point else registry.split_function(source.name)[0])
