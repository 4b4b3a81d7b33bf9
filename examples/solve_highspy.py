"""Assign jobs to machines in highspy: decomp solves the model, and HiGHS starts from there."""

import highspy

from decomp_solve import set_start, solve, values_of

HOURS = [4, 7, 5, 6, 3, 8]
RATES = {"old": 2, "new": 3, "hired": 5}
SHIFT = 13
jobs, machines = range(len(HOURS)), list(RATES)

model = highspy.Highs()
model.silent()
runs = model.addBinaries(jobs, machines)
hours = {k: model.qsum(HOURS[j] * runs[j, k] for j in jobs) for k in machines}
model.addConstrs(model.qsum(runs[j, k] for k in machines) == 1 for j in jobs)
model.addConstrs(hours[k] <= SHIFT for k in machines)
model.setObjective(model.qsum(RATES[k] * hours[k] for k in machines))

answer = solve(model, time_limit=60)
values = values_of(answer)
for machine in machines:
    print(machine, [job for job in jobs if values[runs[job, machine]] > 0.5])

set_start(model, answer)
model.run()
print(f"cost {answer.objective:.0f}, and by HiGHS {model.getObjectiveValue():.0f}")
