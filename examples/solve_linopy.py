"""Assign jobs to machines in linopy, with decomp as the solver."""

import linopy
import xarray as xr

from decomp_solve import solve_linopy

hours = xr.DataArray([4, 7, 5, 6, 3, 8], {"job": range(6)})
rates = xr.DataArray([2, 3, 5], {"machine": ["old", "new", "hired"]})
SHIFT = 13

model = linopy.Model()
runs = model.add_variables(coords=(hours * rates).coords, binary=True, name="runs")
model.add_constraints(runs.sum("machine") == 1, name="once")
model.add_constraints((runs * hours).sum("job") <= SHIFT, name="shift")
model.add_objective((runs * hours * rates).sum())

solve_linopy(model, time_limit=60, gap=0.001)
print(f"{model.termination_condition}: cost {model.objective.value:.0f}")
print(runs.solution.to_pandas())
