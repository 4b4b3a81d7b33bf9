"""The four partitioning heuristics of the thesis, and a method for every graph model."""
