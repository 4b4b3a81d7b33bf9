"""The 174 cases of section 6.2 of the thesis, for `exact.py` and `colgen.py`."""

import argparse
import math
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from decomp_framework import Result, Status, decompose

MODELS = (
    "bell3a bell5 bm23 egout enigma fixnet3 flugpl gt2 khb05250 lseu markshare1 markshare2 misc01 "
    "mod008 neos858960 noswot p0033 p0040 pipex pk1 pp08a rgn sample2 stein9 stein15 stein27 "
    "stein45 timtab1 vpm1"
)
LOADS = ("loose", "medium", "tight")


class Case(NamedTuple):
    name: str
    path: Path
    blocks: int
    load: str

    def solve(self, **settings: Any) -> Result:
        return decompose(self.path, self.blocks, load=self.load, **settings)


def parser_for(description: str | None) -> argparse.ArgumentParser:
    """A parser with the arguments that choose the cases and limit their time."""
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=description, formatter_class=layout)
    parser.add_argument("folder", type=Path, help=f"holds NAME.mps or NAME.mps.gz for {MODELS}")
    parser.add_argument("--every", type=int, default=1, help="take each Nth case")
    parser.add_argument("--time-limit", type=float, default=10, help="for each run")
    return parser


def cases(arguments: argparse.Namespace, blocks: tuple[int, ...]) -> list[Case]:
    """The chosen cases. A missing model ends the script before anything runs."""
    paths = {
        name: path
        for name, suffix in product(MODELS.split(), (".mps.gz", ".mps"))
        if (path := arguments.folder / f"{name}{suffix}").exists()
    }
    chosen = [*product(blocks, MODELS.split(), LOADS)][arguments.every - 1 :: arguments.every]
    if missing := sorted({name for _, name, _ in chosen} - set(paths)):
        raise SystemExit(f"{arguments.folder} lacks these MIPLIB models: {', '.join(missing)}")
    return [Case(name, paths[name], count, load) for count, name, load in chosen]


def bounds(result: Result) -> tuple[float, float]:
    """The range that is left for the smallest border. Infinity stands for no decomposition."""
    lower = math.inf if result.status is Status.INFEASIBLE else result.lower_bound or 0
    return lower, math.inf if result.border_size is None else result.border_size
