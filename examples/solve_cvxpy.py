"""Assign jobs to machines in CVXPY, with decomp as the solver."""

import cvxpy as cp
import numpy as np

from decomp_solve import cvxpy_solver

HOURS = np.array([4, 7, 5, 6, 3, 8])
RATES = np.array([2, 3, 5])
SHIFT = 13

runs = cp.Variable((len(HOURS), len(RATES)), boolean=True)
hours = HOURS @ runs
problem = cp.Problem(cp.Minimize(hours @ RATES), [cp.sum(runs, axis=1) == 1, hours <= SHIFT])

problem.solve(solver=cvxpy_solver(), time_limit=60, gap=0.001)
print(f"{problem.status}: cost {problem.value:.0f}")
print("machines:", runs.value.argmax(axis=1))
