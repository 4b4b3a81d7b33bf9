"""Assign jobs to machines with SciPy's arrays. Only the import of `milp` differs from SciPy's."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint

from decomp_solve import milp

HOURS = np.array([4, 7, 5, 6, 3, 8])
RATES = np.array([2, 3, 5])
SHIFT = 13
jobs, machines = len(HOURS), len(RATES)

once = LinearConstraint(sp.kron(sp.eye_array(jobs), np.ones((1, machines))), 1, 1)
shift = LinearConstraint(sp.kron([HOURS], sp.eye_array(machines)), ub=SHIFT)
costs = np.outer(HOURS, RATES).ravel()

options = {"time_limit": 60, "mip_rel_gap": 0.001}
result = milp(costs, integrality=1, bounds=Bounds(0, 1), constraints=[once, shift], options=options)
print(f"status {result.status}: cost {result.fun:.0f}")
print("machines:", result.x.reshape(jobs, machines).argmax(axis=1))
