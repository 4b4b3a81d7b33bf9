"""Assign jobs to machines in PySCIPOpt: decomp solves the model, and SCIP starts from there."""

from pyscipopt import Model, quicksum

from decomp_solve import set_start, solve, values_of

HOURS = [4, 7, 5, 6, 3, 8]
RATES = {"old": 2, "new": 3, "hired": 5}
SHIFT = 13
jobs, machines = range(len(HOURS)), list(RATES)

model = Model()
model.hideOutput()
runs = {(j, k): model.addVar(f"runs[{j},{k}]", vtype="B") for j in jobs for k in machines}
hours = {k: quicksum(HOURS[j] * runs[j, k] for j in jobs) for k in machines}
model.addConss([quicksum(runs[j, k] for k in machines) == 1 for j in jobs])
model.addConss([hours[k] <= SHIFT for k in machines])
model.setObjective(quicksum(RATES[k] * hours[k] for k in machines))

answer = solve(model, time_limit=60)
values = values_of(answer)
for machine in machines:
    print(machine, [job for job in jobs if values[runs[job, machine]] > 0.5])

set_start(model, answer)
model.optimize()
print(f"cost {answer.objective:.0f}, and by SCIP {model.getObjVal():.0f}")
