from dataclasses import dataclass, field
from typing import Literal

import pytest

from fdipa_bench import InputError
from fdipa_bench.solvers.options import build_options, describe_options, split_options
from fdipa_bench.solvers.registry import builtin_modules, load_solver, split_spec, with_options


@dataclass(frozen=True)
class Options:
    linear: Literal["direct", "spcg"] = "spcg"
    printed: bool = False
    max_steps: int = 10
    tolerance: float = 1e-8
    presolve: str = "all"

    def __post_init__(self):
        if self.tolerance <= 0:
            raise ValueError("tolerance must be positive")


@dataclass(frozen=True)
class PeerOptions:
    native: dict = field(default_factory=dict)


def options(text, kind=Options):
    return build_options(kind, split_options(text))


def test_values_take_their_fields_types():
    text = "linear=direct, printed=True,max-steps=1e3,tolerance=1,presolve=a,b"
    assert options(text) == Options("direct", True, 1000, 1.0, "a,b")
    native = options("a=1,b=1.5,c=false,d=off", PeerOptions).native
    assert native == {"a": 1, "b": 1.5, "c": False, "d": "off"}
    assert describe_options(Options)[:2] == ["linear=spcg (or direct)", "printed=false"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("printd=true", "did you mean 'printed'"),
        ("linear=drect", "did you mean 'direct'"),
        ("printed=2", "true or false"),
        ("max_steps=1.5", "whole number"),
        ("max_steps=inf", "whole number"),
        ("tolerance=nan", "a number"),
        ("tolerance=-1", "must be positive"),
        ("printed", "key=value"),
        ("printed=true,printed=false", "twice"),
    ],
)
def test_a_bad_option_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        options(text)


@pytest.mark.parametrize(
    ("spec", "parts"),
    [
        ("fdipa", ("fdipa", "")),
        ("fdipa:linear=spcg,printed=true", ("fdipa", "linear=spcg,printed=true")),
        ("my.py", ("my.py", "")),
        ("my.py:tol=1", ("my.py", "tol=1")),
        ("C:\\a.py b\\my.py:run:tol=1", ("C:\\a.py b\\my.py:run", "tol=1")),
        ("my.package.ipm", ("my.package.ipm", "")),
        ("ipm:run:tol=1", ("ipm:run", "tol=1")),
        ("my.ipm:tol=1", ("my.ipm", "tol=1")),
        ("fdipa:printed", ("fdipa", "printed")),
        ("program:script=x.py", ("program", "script=x.py")),
    ],
)
def test_a_spec_splits_into_name_and_options(spec, parts):
    assert split_spec(spec) == parts


def test_options_join_a_spec():
    assert with_options("my.py:f:a=1,b=2", {"b": True, "c": 0.5}) == "my.py:f:a=1,b=true,c=0.5"


def test_the_whole_spec_is_the_label():
    configured = load_solver("mehrotra:scaling=none")
    assert (configured.label, configured.options.scaling) == ("mehrotra:scaling=none", "none")
    with pytest.raises(InputError, match="did you mean 'fdipa-centred'"):
        load_solver("fdipa-centered")


def test_the_promised_names_exist():
    ours = "fdipa fdipa-unperturbed fdipa-centred mehrotra mehrotra-continued quasicentral sphere"
    others = "fdipa-sdp fdipa-sdp-centred highs-ipm highs-simplex clarabel scs csdp sdpa"
    assert set(builtin_modules()) >= {*ours.split(), *others.split()}
