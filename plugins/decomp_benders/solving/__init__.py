"""The method on the board of a solve: `--strategy benders`."""
