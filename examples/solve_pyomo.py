"""Assign jobs to machines in Pyomo, with decomp as the solver."""

import pyomo.environ as pyo

from decomp_solve import register_with_pyomo

register_with_pyomo()

HOURS = [4, 7, 5, 6, 3, 8]
RATES = {"old": 2, "new": 3, "hired": 5}
SHIFT = 13
jobs, machines = range(len(HOURS)), list(RATES)

model = pyo.ConcreteModel()
model.runs = pyo.Var(jobs, machines, domain=pyo.Binary)
model.hours = pyo.Expression(machines, rule=lambda m, k: sum(HOURS[j] * m.runs[j, k] for j in jobs))
model.once = pyo.Constraint(jobs, rule=lambda m, job: sum(m.runs[job, :]) == 1)
model.shift = pyo.Constraint(machines, rule=lambda m, k: m.hours[k] <= SHIFT)
model.cost = pyo.Objective(expr=sum(RATES[k] * model.hours[k] for k in machines))

results = pyo.SolverFactory("decomp").solve(model, timelimit=60, options={"gap": 0.001})
print(f"{results.solver.termination_condition}: cost {pyo.value(model.cost):.0f}")
for machine in machines:
    print(machine, [job for job in jobs if model.runs[job, machine].value > 0.5])
