import numpy as np
import pytest

from fdipa_bench.suites import load, load_suite, locate, resolve
from tests.formats.kit import highs_optimum

LINEAR = [instance for instance in load_suite("demo") if instance.kind == "lp"]


@pytest.mark.parametrize("instance", LINEAR, ids=lambda instance: instance.name)
def test_the_reference_is_the_optimum(instance):
    status, objective = highs_optimum(load(instance, locate(instance)))
    assert (status, objective) == ("optimal", pytest.approx(instance.reference, rel=1e-9))


def test_it_has_a_dozen_lps_and_some_sdps():
    assert len(LINEAR) == 12 < len(load_suite("demo"))


@pytest.mark.parametrize(("name", "lacking"), [("rank-deficient", 20), ("transport", 1)])
def test_rank(name, lacking):
    problem = load(resolve([f"demo/{name}"])[0], None)
    assert problem.rows - np.linalg.matrix_rank(problem.A.toarray()) == lacking
