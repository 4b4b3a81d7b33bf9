"""Writing files as the kernel does: checked beforehand, and whole or not at all."""

from ..extend.writing import check_outputs, write_matrix, write_whole, writer_for

__all__ = ["check_outputs", "write_matrix", "write_whole", "writer_for"]
