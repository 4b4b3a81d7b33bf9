"""`auto`, and the refiners: multilevel starts and annealing on the true objective."""
