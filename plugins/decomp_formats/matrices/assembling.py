"""What Matrix Market and Harwell-Boeing share: sizes in a header, and symmetric storage."""

from __future__ import annotations

import scipy.sparse as sp

from decomp_framework import Matrix, Source

from ..reading.arrays import Array
from ..reading.faults import Fault, shown

SYMMETRIES = {"S": "symmetric", "Z": "skew-symmetric", "H": "hermitian"}


def assembled(
    source: Source,
    entries: tuple[Array, Array, Array],
    shape: tuple[int, int],
    symmetry: str,
    *,
    may_be_whole: bool = False,
) -> Matrix:
    """With symmetric storage expanded, unless it `may_be_whole` and has both triangles."""
    rows, columns, values = entries
    stored = sp.csr_array((values, (rows, columns)), shape=shape)
    if symmetry == "general":
        return Matrix(stored, name=source.stem)
    off_diagonal = sp.tril(stored, -1) + sp.triu(stored, 1)
    twice = sp.coo_array((off_diagonal != 0).multiply(off_diagonal.T != 0))
    if twice.nnz:
        row, column = twice.row[0] + 1, twice.col[0] + 1
        cause = f"a {symmetry} matrix stores one triangle, but ({row}, {column}) is in both"
        if not may_be_whole:
            raise source.error(None, cause)
        source.note(None, f"{cause}, so the matrix is read as it is stored")
        return Matrix(stored, name=source.stem)
    mirror = {"skew-symmetric": -off_diagonal, "hermitian": off_diagonal.conj()}
    return Matrix(stored + mirror.get(symmetry, off_diagonal).T, name=source.stem)


def header_sizes(source: Source, words: list[bytes], line: int, symmetry: str) -> list[int]:
    """The rows, the columns and any further counts of a header."""
    if not all(word.isdigit() and len(word) < 100 for word in words):
        raise Fault(line, f"the sizes {shown(b' '.join(words))} are not whole numbers")
    sizes = [int(word) for word in words]
    source.check_shape(sizes[0], sizes[1], line)
    if sizes[0] + sizes[1] >= 2**31:
        raise Fault(line, "the matrix is too large for 32-bit indices")
    if symmetry != "general" and sizes[0] != sizes[1]:
        raise Fault(line, f"a {symmetry} matrix must be square")
    return sizes
