"""What the kernel itself shares with plugins. Each module lists its promised names in `__all__`."""

from ..moved import forward_toolkit

forward_toolkit()
