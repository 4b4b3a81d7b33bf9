"""Pictures of a decomposition, and the HTML report."""
