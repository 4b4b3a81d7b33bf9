"""Files that hold only a matrix."""
