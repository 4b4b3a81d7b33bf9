"""Benders' method on given stages: the master, the subproblems, and their cuts."""
