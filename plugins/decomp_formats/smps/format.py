"""The SMPS format. The reader loads on first use."""

from __future__ import annotations

from decomp_framework import Format, Matrix, Source

from ..input.companions import ALONE, MODEL_SUFFIXES, PART_SUFFIXES, is_core
from ..input.recognising import is_lp, is_mps, starts
from .files import LIST_SUFFIX
from .options import MAX_EXPANSION


class Smps(Format):
    """A two-stage stochastic program in SMPS. Reads its deterministic equivalent."""

    name = "smps"
    suffixes = (LIST_SUFFIX, *(suffix for part in PART_SUFFIXES.values() for suffix in part))
    options = (MAX_EXPANSION, ALONE)

    def recognises(self, source: Source) -> bool:
        if starts(source, r"(?:TIME|STOCH)\s", "*"):
            return True
        if starts(source, r"NAME\s", "*") and source.suffix in self.suffixes:
            return source.suffix != LIST_SUFFIX  # some time and stoch files start as MPS does
        is_model = is_mps(source) or is_lp(source) or source.suffix in MODEL_SUFFIXES
        return is_model and is_core(source)

    def read_matrix(self, source: Source) -> Matrix:
        from .reader import read_smps

        return read_smps(source)
