"""A user's script, written against the second release. It prints what it finds as JSON."""

import json
import sys
from functools import partial

import numpy as np
import plugin

import fdipa_bench as fb

out = sys.argv[1]
problem = fb.LinearProgram(
    c=[1, 1], A=[[3, 1]], row_lower=1, row_upper=np.inf, lower=0, upper=np.inf
)
form = fb.standard_form("optimal.mps", presolve="none", scaling="none", bounds_as_rows=True)
exact = fb.prove(problem, time_limit=60, proof=f"{out}.proof.json")
bounds = fb.prove("semidefinite.dat-s", mirror=None)
answer = fb.solve("optimal.mps", partial(plugin.solve, method="highs-ds"))
sdp = fb.solve(fb.read_problem("semidefinite.dat-s"))
verdict = fb.verify_solution("semidefinite.dat-s", sdp.solution)
frame = fb.run(
    "catalogue.csv", [plugin.solve, "mehrotra"], only="mine", out=out, jobs=1,
    reuse=True, keep_solutions=True, prove=True,
)  # fmt: skip
stored = fb.load_results("run")

facts = {
    "form": [isinstance(form, fb.StandardForm), list(form.A.shape)],
    "exact": [isinstance(exact, fb.Outcome), exact.proved, str(exact.exact), exact.reason],
    "bounds": [bounds.proved, round(bounds.lower, 5), round(bounds.upper, 5)],
    "function": [answer.result.solved, round(answer.result.objective, 5)],
    "verdict": [verdict.verified, round(verdict.objective, 5), sorted(verdict.details)],
    "details": sorted(answer.result.details),
    "run": [frame.solver.tolist(), frame.solved.tolist(), frame.reference_kind.tolist()],
    "stored": [len(stored), int(stored.solved.sum()), int(stored.iterations.sum())],
}
print(json.dumps(facts, indent=1))
