"""Reads SciPy's .npz."""

from __future__ import annotations

import io

import numpy as np
import scipy.sparse as sp

from decomp_framework import InputError, Matrix, Source


def read_npz(source: Source) -> Matrix:
    """The sparse matrix. Pickled objects are never loaded."""
    data = source.data
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            if "format" not in arrays or len(arrays["shape"]) != 2:
                raise ValueError("it holds no two-dimensional sparse matrix")
            source.check_shape(int(arrays["shape"][0]), int(arrays["shape"][1]))
        entries = sp.load_npz(io.BytesIO(data))
        if hasattr(entries, "check_format"):
            entries.check_format(full_check=True)  # SciPy's own loops trust the indices
        return Matrix(entries, name=source.stem)
    except InputError:
        raise
    except Exception as error:  # zipfile, NumPy and SciPy raise many kinds
        raise source.error(None, f"this is not a file of scipy.sparse.save_npz: {error}") from None
