"""The trial of `--for dantzig-wolfe`: candidates, their tournament, and the verdict."""
