"""Writing files as the kernel does: checked beforehand, and whole or not at all."""

from ..extend.packing import plain_path
from ..extend.writing import (
    check_outputs,
    vet_outputs,
    write_matrix,
    write_result,
    write_whole,
    writer_for,
)

__all__ = [
    "check_outputs",
    "plain_path",
    "vet_outputs",
    "write_matrix",
    "write_result",
    "write_whole",
    "writer_for",
]
