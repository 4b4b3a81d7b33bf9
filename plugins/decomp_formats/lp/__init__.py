"""CPLEX LP and its dialects."""
