"""Files that hold a decomposition."""
