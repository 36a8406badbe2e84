"""Our solvers' options: names, defaults and choices from the code, meanings from options.toml."""

import tomllib
from pathlib import Path

from fdipa_bench.solvers.options import describe_options
from fdipa_bench.solvers.own_solver import FormOptions
from fdipa_bench.solvers.registry import builtin_modules, find_solver

from .markdown import code, paragraphs, table

_HEADINGS = ("Option", "Default, and other choices", "Meaning")
Options = dict[str, list[str]]  # the default comes first


def solvers() -> str:
    meanings = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    common, form = meanings.pop("common"), meanings.pop("standard-form")
    ours = {name for name, module in builtin_modules().items() if ".peers." not in module}
    if differing := ours ^ meanings.keys():
        raise LookupError(f"options.toml and the code differ in the solvers {sorted(differing)}")
    sections = [
        "## Common options",
        table(("Option", "Meaning"), ((code(name), text) for name, text in common.items())),
        _section("The standard form", _options(FormOptions), form, common),
    ]
    for name, own in meanings.items():
        sections.append(_section(name, _options(find_solver(name).options), own, common))
    return paragraphs(*sections)


def _options(options_type: type) -> Options:
    described = (each.split("=", 1) for each in describe_options(options_type))
    return {
        name: values.removesuffix(")").replace(" (or ", ", ").split(", ")
        for name, values in described
    }


def _section(title: str, options: Options, meanings: dict[str, str], common: dict[str, str]) -> str:
    """With `like`, only what differs from that solver is listed."""
    opening = "Defaults"
    if like := meanings.pop("like", ""):
        inherited = _options(find_solver(like).options)
        lacking = [name for name in inherited if name not in options]
        opening = f"As {code(like)}" + (f" without {code(*lacking)}" if lacking else "")
        options = {name: each for name, each in options.items() if each != inherited.get(name)}
    if faults := (options.keys() - common.keys() - meanings.keys()) | (meanings.keys() - options):
        raise LookupError(f"options.toml and the code differ in {title}'s {sorted(faults)}")
    defaults = [f"{name}={values[0]}" for name, values in options.items() if name not in meanings]
    joint = ", with" if like else ":"
    sentence = f"{opening}{joint} {code(*defaults)}." if defaults else f"{opening}."
    rows = ((code(name), code(*options[name]), text) for name, text in meanings.items())
    return paragraphs(f"## {title}", sentence, table(_HEADINGS, rows))
