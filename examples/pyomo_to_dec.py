"""From a Pyomo model to the two files that GCG and SCIP read: a model and its .dec file."""

import pyomo.environ as pyo

from decomp_framework import BORDER, decompose

machines, jobs = range(4), range(12)
model = pyo.ConcreteModel("assignment")
model.x = pyo.Var(machines, jobs, domain=pyo.Binary)
model.used = pyo.Var(machines, domain=pyo.Binary)
model.cost = pyo.Objective(
    expr=sum((1 + (3 * m + 5 * j) % 7) * model.x[m, j] for m in machines for j in jobs)
    + 10 * sum(model.used.values())
)
model.once = pyo.Constraint(jobs, rule=lambda model, j: sum(model.x[:, j]) == 1)
model.open = pyo.Constraint(machines, jobs, rule=lambda model, m, j: model.x[m, j] <= model.used[m])
model.capacity = pyo.Constraint(
    machines, rule=lambda model, m: sum((2 + (m + j) % 4) * model.x[m, j] for j in jobs) <= 14
)

result = decompose(model, blocks=4, form="bordered")
print("Linking:", *(constraint.name for constraint in result.decomposition.constraints_of(BORDER)))
# The model has no file yet, so a copy with matching row names is written beside the .dec file.
result.write("assignment.dec")
