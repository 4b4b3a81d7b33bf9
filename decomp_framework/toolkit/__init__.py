"""What the kernel itself shares with plugins. Each module lists its promised names in `__all__`."""
