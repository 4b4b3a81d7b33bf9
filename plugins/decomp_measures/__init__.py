"""The quality measures of the thesis and of GCG."""
