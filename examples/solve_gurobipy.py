"""Assign jobs to machines in gurobipy: decomp solves the model, and Gurobi starts from there."""

import gurobipy as gp

from decomp_solve import set_start, solve, values_of

HOURS = [4, 7, 5, 6, 3, 8]
RATES = {"old": 2, "new": 3, "hired": 5}
SHIFT = 13
jobs, machines = range(len(HOURS)), list(RATES)

model = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
runs = model.addVars(jobs, machines, vtype=gp.GRB.BINARY, name="runs")
hours = {k: gp.quicksum(HOURS[j] * runs[j, k] for j in jobs) for k in machines}
model.addConstrs(runs.sum(j, "*") == 1 for j in jobs)
model.addConstrs(hours[k] <= SHIFT for k in machines)
model.setObjective(gp.quicksum(RATES[k] * hours[k] for k in machines))

answer = solve(model, time_limit=60)
values = values_of(answer)
for machine in machines:
    print(machine, [job for job in jobs if values[runs[job, machine]] > 0.5])

set_start(model, answer)
model.optimize()
print(f"cost {answer.objective:.0f}, and by Gurobi {model.ObjVal:.0f}")
