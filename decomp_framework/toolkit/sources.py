"""The interface of a plugin that opens, unpacks and decodes the file of every `Source`."""

from ..extend.source import Content, Input

__all__ = ["Content", "Input"]
