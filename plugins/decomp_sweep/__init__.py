"""`decomp sweep`: many files against a grid of settings, in local processes or on Dask."""
