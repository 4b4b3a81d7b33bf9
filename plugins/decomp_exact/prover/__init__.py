"""The branch and bound behind the method `exact`. Importing a module here loads Numba."""
