"""Packed outputs, such as model.mps.gz. The same content always gives the same bytes."""

from __future__ import annotations

import io
from pathlib import Path

_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")


def plain_path(path: Path) -> Path:
    """The path without the suffix of its packing, if it has one."""
    return path.with_suffix("") if path.suffix.lower() in _SUFFIXES else path


def packed(content: bytes, path: Path) -> bytes:
    """The content, packed as the path's suffix says."""
    import bz2
    import gzip
    import lzma
    import zipfile

    match path.suffix.lower():
        case ".gz":
            return gzip.compress(content, compresslevel=6, mtime=0)
        case ".bz2":
            return bz2.compress(content)
        case ".xz":
            return lzma.compress(content, preset=3)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo(plain_path(path).name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
