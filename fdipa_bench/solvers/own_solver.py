"""Makes a Solver of a user's method, whether that is a function or a program."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, make_dataclass, replace
from functools import partial
from typing import Any, get_type_hints

import numpy as np
from scipy import sparse

from ..problems import Floats, LinearProgram, Solution, StandardForm
from .interface import Observer
from .lp.driver._preparation import PreparationOptions, Prepared, minimisation, solve_prepared
from .user_code import BadReturn, real_array, require_solution

Method = Callable[[Any, Any, Observer], Solution]


@dataclass(frozen=True, kw_only=True)
class FormOptions(PreparationOptions):
    """`bounds_as_rows` is for a method that knows only x ≥ 0: it leaves every u infinite."""

    # A list that never grows, so that an upgrade changes neither a method's input nor its baseline.
    presolve: str = "classic"
    bounds_as_rows: bool = False


def options_type(defaults: Mapping[str, tuple[Any, Any]], standard_form: bool) -> type:
    """A dataclass with a field for each name, type and default.

    A method may change the default of one of our options, but not its type.
    """
    bases, ours = ((FormOptions,), get_type_hints(FormOptions)) if standard_form else ((), {})
    fields = [
        (name, ours.get(name, kind), field(default=value))
        for name, (kind, value) in defaults.items()
    ]
    return make_dataclass("Options", fields, bases=bases, frozen=True, kw_only=True)


def on_standard_form(method: Method) -> Method:
    """Put presolve and scaling before `method`, and their inverses after it."""
    return partial(solve_prepared, method=partial(_solve_form, method))


def given_form(problem: LinearProgram, options: FormOptions) -> StandardForm | None:
    """What a method on the standard form is given; None if presolve leaves it nothing to do."""
    prepared = Prepared(minimisation(problem), options)
    return None if prepared.answer else _as_given(prepared.form, options)


def _as_given(form: StandardForm, options: Any) -> StandardForm:
    return _with_bounds_as_rows(form) if options.bounds_as_rows else form


def _solve_form(method: Method, form: StandardForm, options: Any, observer: Observer) -> Solution:
    given = _as_given(form, options)
    # The method gets a copy, since postsolve needs the form as it was.
    with observer.untimed():
        copy = deepcopy(given)
    found = require_solution(method(copy, options, observer))
    rows, columns = given.A.shape
    return replace(
        found,
        x=_leading(found.x, "x", columns, len(form.c)),
        y=_leading(found.y, "y", rows, len(form.b)),
        ray=_leading(found.ray, "ray", columns, len(form.c)),
    )


def _leading(values: Any, name: str, length: int, kept: int) -> Floats | None:
    """Postsolve's kernels check no index, so a wrong length must stop here."""
    if values is None:
        return None
    vector = real_array(name, values)
    if vector.shape != (length,):
        raise BadReturn(f"{name} has shape {vector.shape}, expected ({length},)")
    return vector[:kept]


def _with_bounds_as_rows(form: StandardForm) -> StandardForm:
    """Each finite bound xⱼ ≤ uⱼ becomes a row xⱼ + wⱼ = uⱼ, after the other rows and columns."""
    bounded = np.flatnonzero(np.isfinite(form.u))
    if not len(bounded):
        return form
    select = sparse.eye_array(len(form.c), format="csr")[bounded]
    return replace(
        form,
        A=sparse.block_array(
            [[form.A, None], [select, sparse.eye_array(len(bounded))]], format="csc"
        ),
        b=np.concatenate([form.b, form.u[bounded]]),
        c=np.concatenate([form.c, np.zeros(len(bounded))]),
        u=np.full(len(form.c) + len(bounded), np.inf),
        row_unit=np.concatenate([form.row_unit, form.column_unit[bounded]]),
        column_unit=np.concatenate([form.column_unit, form.column_unit[bounded]]),
    )
