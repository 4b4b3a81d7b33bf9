"""Entry point of `--strategy interior`."""
