"""The matrix as a graph, its families and clusters, and what a border leaves of it."""
