"""Finds the blocks of a model without being told how many there are."""
