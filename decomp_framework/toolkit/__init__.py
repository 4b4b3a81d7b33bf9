"""Promised helpers for plugin authors. Each module lists its names in `__all__`."""
