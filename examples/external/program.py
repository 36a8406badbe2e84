"""Stands for a program in any language: it imports nothing from fdipa-bench."""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.optimize import linprog

problem_file, solution_file, tolerance = sys.argv[1:]
data = loadmat(problem_file)
c, b = data["c"].ravel(), data["row_lower"].ravel()  # in standard form, each row is an equality
bounds = np.hstack([data["lower"], data["upper"]])
options = {f"{side}_feasibility_tolerance": float(tolerance) for side in ("primal", "dual")}

print("solving", flush=True)
found = linprog(c, A_eq=data["A"], b_eq=b, bounds=bounds, options=options)
print("finished", flush=True)

answer = {"version": 1, "status": "stalled", "iterations": found.nit}
if found.success:
    answer |= {"status": "optimal", "x": found.x.tolist(), "y": found.eqlin.marginals.tolist()}
Path(solution_file).write_text(json.dumps(answer), encoding="utf-8")
