"""Candidates ranked by their bound on the objective, and the cuts that follow from it."""
