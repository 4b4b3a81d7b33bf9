"""The SMPS format. The reader loads on first use."""

from __future__ import annotations

from decomp_framework import Format, Matrix, Source

from ..input.recognising import starts
from .files import LIST_SUFFIX, PART_SUFFIXES
from .options import MAX_EXPANSION


class Smps(Format):
    """A two-stage stochastic program in SMPS. Reads its deterministic equivalent."""

    name = "smps"
    suffixes = (LIST_SUFFIX, *(suffix for part in PART_SUFFIXES.values() for suffix in part))
    options = (MAX_EXPANSION,)

    def recognises(self, source: Source) -> bool:
        # A core's content is that of any MPS file, so the suffix counts too.
        is_part = starts(source, r"(?:NAME|ROWS|OBJSENSE|OBJNAME|TIME|STOCH)\s", "*")
        return is_part and source.suffix in self.suffixes and source.suffix != LIST_SUFFIX

    def read_matrix(self, source: Source) -> Matrix:
        from .reader import read_smps

        return read_smps(source)
