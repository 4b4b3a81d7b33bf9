"""A small master and linear subproblems."""
