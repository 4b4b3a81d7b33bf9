"""Algorithms and compilation that plugins share. A library, not a plugin: any plugin may import it.

Each module lists its promised names in `__all__`.
"""
