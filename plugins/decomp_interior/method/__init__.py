"""A regularised primal-dual method, whose vectors lie with the blocks."""
