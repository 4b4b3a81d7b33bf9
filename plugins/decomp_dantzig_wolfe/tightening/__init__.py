"""`decomp tighten`: the blocks' bound as rows of the model (Chen, Günlük and Lodi, 2024)."""
