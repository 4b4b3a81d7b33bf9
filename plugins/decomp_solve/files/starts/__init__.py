"""Reading a start from what solvers and people write."""
