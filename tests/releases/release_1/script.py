"""A user's script, written against the first release. It prints what it finds as JSON."""

import json
import sys

import numpy as np

import fdipa_bench as fb

problem = fb.LinearProgram(
    c=[3, 2], A=[[1, 1], [3, 1]], row_lower=-np.inf, row_upper=[4, 6], lower=0, upper=np.inf
)
read = fb.read_problem("optimal.mps", reader="native", mirror=None)
answer = fb.solve(read, "mehrotra:tolerance=1e-9", threads=1)
limited = fb.solve("optimal.mps", solver="plugin.py:solve", time_limit=60, memory_limit="4G")
verdict = fb.verify_solution(read, answer.solution)
wrong = fb.verify_solution(read, fb.Solution(fb.Status.OPTIMAL, [0, 0], [0, 0], iterations=1))
frame = fb.run(["demo"], ["fdipa-centred"], only="diet", out=sys.argv[1], jobs=1, fresh=True)
stored = fb.load_results("run")
try:
    fb.read_problem("absent.mps")
except fb.InputError as fault:
    refusal = isinstance(fault, ValueError)

result = answer.result
facts = {
    "sizes": [problem.rows, problem.columns, problem.kind, read.maximize],
    "answer": [result.status, round(result.objective, 5), answer.solution.x.round(5).tolist()],
    "flags": [result.verified, result.solved, result.accurate, result.false_claim],
    "counts": [result.total_iterations >= result.iterations, list(result.key)],
    "plug-in": [limited.result.solved, "mu" in limited.trace[0], limited.output],
    "verdicts": [verdict.verified, verdict.duality_gap < 1e-6, wrong.verified, bool(wrong.reason)],
    "run": [frame.solved.tolist(), frame.attrs["folder"] == sys.argv[1]],
    "stored": [len(stored), int(stored.solved.sum()), int(stored.iterations.sum())],
    "refusal": refusal,
}
print(json.dumps(facts, indent=1))
