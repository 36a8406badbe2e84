import numpy as np
import pytest
from scipy import sparse

from fdipa_bench import LinearProgram, SemidefiniteProgram
from fdipa_bench.shrinking import Case, linear, semidefinite, shrink
from tests.random_sdps import entry_places

CULPRIT = 7.654321987


def planted_lp(seed, rows=40, columns=60):
    random = np.random.default_rng(seed)
    A = random.normal(size=(rows, columns)) * (random.random((rows, columns)) < 0.2)
    A[11, 23] = CULPRIT
    x, slack = random.random(columns), random.choice([0, 0, 1, np.inf], rows)
    lp = LinearProgram(
        c=random.normal(size=columns),
        A=sparse.csc_array(A),
        row_lower=A @ x - slack,
        row_upper=A @ x + np.minimum(slack, 1),
        lower=-1.0,
        upper=2.5,
        offset=3.0,
        row_names=tuple(f"r{i}" for i in range(rows)),
        column_names=tuple(f"x{j}" for j in range(columns)),
    )
    return lp, x


def planted_sdp(seed, sizes=(4, -3, 5), variables=6):
    random = np.random.default_rng(seed)
    places = entry_places(variables, sizes)
    value = random.normal(size=len(places))
    value[places.index((3, 2, 1, 3))] = CULPRIT
    fields = dict(zip(("matrix", "block", "row", "column"), np.transpose(places), strict=True))
    c = random.normal(size=variables)
    return SemidefiniteProgram(c=c, block_sizes=sizes, value=value, **fields)


def slack(sdp, x):
    first = np.cumsum([0, *np.abs(sdp.block_sizes)])[sdp.block]
    S = np.zeros((sdp.order, sdp.order))
    np.add.at(S, (first + sdp.row, first + sdp.column), np.r_[-1, x][sdp.matrix] * sdp.value)
    return S


def test_an_lp_comes_down_to_its_culprit_in_few_trials():
    trials = []

    def test(lp):
        trials.append(lp)
        return Case(lp) if (np.abs(lp.A.data - 7.65) < 0.01).any() else None

    small = shrink(Case(planted_lp(0)[0]), test).problem
    assert (small.row_names, small.column_names, list(small.A.data)) == (("r11",), ("x23",), [7.65])
    assert (small.c[0], small.lower[0], small.upper[0], small.offset) == (0, 0, np.inf, 0)
    assert len(trials) < 100


def test_an_sdp_comes_down_to_its_culprit():
    small = shrink(Case(planted_sdp(0)), lambda p: Case(p) if CULPRIT in p.value else None).problem
    assert (small.block_sizes, list(small.c), list(small.value)) == ((2,), [0], [CULPRIT])


@pytest.mark.parametrize("seed", range(5))
def test_the_known_point_stays_feasible(seed):
    (lp, x), chosen = planted_lp(seed), np.arange(5, 45)
    for reduction, point in ((linear.fix_columns, np.delete(x, chosen)), (linear.drop_entries, x)):
        small = reduction(lp, x)[1](chosen)
        activity = small.A @ point
        assert activity == pytest.approx(activity.clip(small.row_lower, small.row_upper), abs=1e-12)
        assert ((small.row_lower == small.row_upper) == (lp.row_lower == lp.row_upper)).all()


@pytest.mark.parametrize("seed", range(5))
def test_an_sdps_slack_stays_or_loses_rows(seed):
    sdp, x, chosen = planted_sdp(seed), np.arange(6.0), np.array([0, 4, 5])
    fixed = semidefinite.fix_variables(sdp, x)[1](chosen)
    assert slack(fixed, np.delete(x, chosen)) == pytest.approx(slack(sdp, x))
    cut, kept = semidefinite.drop_indices(sdp, x)[1](np.r_[1, 4:8]), np.r_[0, 2, 3, 8:12]
    assert cut.block_sizes == (3, 4)
    assert slack(cut, x) == pytest.approx(slack(sdp, x)[np.ix_(kept, kept)])
