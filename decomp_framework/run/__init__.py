"""A run, from the settings to a verified result."""
