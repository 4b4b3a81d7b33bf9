"""`decomp split`: from arrowhead to bordered form."""
