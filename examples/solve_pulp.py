"""Assign jobs to machines in PuLP, with decomp as the solver."""

import pulp

from decomp_solve import Decomp

HOURS = [4, 7, 5, 6, 3, 8]
RATES = {"old": 2, "new": 3, "hired": 5}
SHIFT = 13
jobs, machines = range(len(HOURS)), list(RATES)

problem = pulp.LpProblem("machines")
runs = {(j, k): problem.add_variable(f"runs_{j}_{k}", cat="Binary") for j in jobs for k in machines}
hours = {k: pulp.lpSum(HOURS[j] * runs[j, k] for j in jobs) for k in machines}
problem += pulp.lpSum(RATES[k] * hours[k] for k in machines)
for job in jobs:
    problem += pulp.lpSum(runs[job, k] for k in machines) == 1
for machine in machines:
    problem += hours[machine] <= SHIFT

problem.solve(Decomp(msg=False, timeLimit=60, gapRel=0.001))
print(f"cost {pulp.value(problem.objective):.0f}")
for machine in machines:
    print(machine, [job for job in jobs if runs[job, machine].value() > 0.5])
