"""How often the default settings find a generated model's blocks and border, without its names.

python benchmarks/planted_recovery.py
"""

from itertools import product

import numpy as np

from decomp_framework import decompose
from decomp_generate.families import FAMILIES, planted_model

BLOCKS = (2, 3, 6, 20)
SIZES = (8, 24, 60)


def main() -> None:
    for family in FAMILIES:
        missed = []
        for seed, (blocks, size) in enumerate(product(BLOCKS, SIZES)):
            planted = planted_model(family, blocks, size, scramble_names=True, seed=seed)
            found = decompose(planted.matrix, threads=1).decomposition
            if not (
                found.blocks == blocks
                and np.array_equal(found.border_rows, planted.border_rows)
                and np.array_equal(found.border_columns, planted.border_columns)
            ):
                missed.append(f"{blocks} blocks of size {size}: {found}")
        cases = len(BLOCKS) * len(SIZES)
        print(f"{family}: {cases - len(missed)} of {cases}", *missed, sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
