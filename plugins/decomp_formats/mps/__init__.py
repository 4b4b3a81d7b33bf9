"""MPS, fixed or free."""
