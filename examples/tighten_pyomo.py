"""Give a Pyomo bin packing model the Dantzig-Wolfe bound, and solve it with HiGHS as usual."""

import pyomo.environ as pyo

from decomp_dantzig_wolfe import tighten

SIZES = [34, 35, 36, 37, 38, 39, 40, 41, 42]
CAPACITY = 100
items, bins = range(len(SIZES)), range(6)

model = pyo.ConcreteModel()
model.put = pyo.Var(items, bins, domain=pyo.Binary)
model.used = pyo.Var(bins, domain=pyo.Binary)
model.once = pyo.Constraint(items, rule=lambda m, item: sum(m.put[item, :]) == 1)
model.fits = pyo.Constraint(
    bins, rule=lambda m, b: sum(SIZES[i] * m.put[i, b] for i in items) <= CAPACITY * m.used[b]
)
model.cost = pyo.Objective(expr=sum(model.used[:]))

# A model this small needs no help, so without `always` it might get no cuts.
tight = tighten(model, always=True, effort="fast")
print(tight.message)
tight.add_to(model)

pyo.SolverFactory("highs").solve(model)
print(f"{pyo.value(model.cost):.0f} bins")
