"""A run, from the settings to a verified result."""

STEP_THREAD = "decomp"
"""The name of the thread on which a step runs. One that outlives its run was abandoned."""
