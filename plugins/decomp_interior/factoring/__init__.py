"""Sparse LDLᵀ of a symmetric quasi-definite matrix, block by block."""
