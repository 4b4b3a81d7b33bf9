"""The trial of `--for dantzig-wolfe`: candidates, their race, and the verdict."""
