"""Damages MPS and LP files at random. Each must get a result or a refusal that names it.

The tests try a few. For more: `cd tests && python -m formats.fuzz SECONDS [SEED]`.
"""

import random
import sys
import tempfile
import time
import warnings
from pathlib import Path
from unittest.mock import patch

from decomp_formats.input import unpacking
from decomp_framework import DecompWarning, InputError, read_matrix
from formats.samples import LP, MPS, SPECIAL_LP, SPECIAL_MPS, facts

DIALECT_MPS = """\
*SENSE:Maximize
NAME dialects
OBJNAME
 first
ROWS
 N first 2 1 0 0
 N second 2 -3 0 0
 E a
 G b
DELAYEDROWS
 L c
COLUMNS
 S2 marked 'MARKER' 'SOSORG'
 x first 1/4 a 0x1p2
 y second 1D1 b -1 $ a remark
 e 'MARKER' 'SOSEND'
 z c 1
RHS
 rhs a 1 first 2
RANGES
 rng a -2
BOUNDS
 MI bnd x
 SI bnd y 9
 PI bnd z 3
 UP bnd late -1
SETS
 S1 s
    s x 1 y 2
CSECTION cone 0.5 PPOW
 x
 z
QSECTION b
 x y 2
INDICATORS
 FF c y 0
GENCONS
 MAX top
    x
    y
    3
 NL tree
    z
    SIN -1 -1
    VARIABLE x 0
PWLOBJ
 x 0 1
 x 2 3
PWLNAM
 curve x y 1 2
PWLCON
 curve 1 1
NLCONS
 wave L 4
    SIN -1 -1
    VARIABLE y 0
ENDATA
"""
GUROBI_LP = """\
\\ LP format - for model browsing.
Maximize multi-objectives
 one: Priority=2 Weight=1 AbsTol=0 RelTol=0
  __pwl(x-1) + 2 y[a,1]
 two: Priority=1 Weight=3
  - z
Subject To
 r-1: x-1 + [ z ^2 - 2 z * y[a,1] ] <= 4
 GC0: b = 1 -> z >= 1
Lazy Constraints 2
 late: z - x-1 = 0
Bounds
 -infinity <= z <= -1
 x-1 free
Binaries
 b
SOS
 s0: S1 :: x-1:1 z:2
PWLObj
 x-1: (0, 1) (2, 5)
General Constraints
 top: z = MAX ( x-1 , y[a,1] , 2 )
 tree: z = NL : ( SIN , -1 , -1 )
  ( VARIABLE , x-1 , 0 )
Scenario 1
End
"""
XPRESS_LP = """\
Minimize
cost: 7 + x - 3/4 y
Subject To
-1 <= x + z <= 0x1p3
s: 1 x + 2 y = S2
s: b = 0 <-> x >= 2
Delayed rows
d: x - y > 0
Bounds
5 >= y
Semi Integers
y > 2
Partial integers
z > 4
Generals
x b
End
"""
SAMPLES = [
    *((".mps", text.encode()) for text in (MPS, SPECIAL_MPS, DIALECT_MPS)),
    *((".lp", text.encode()) for text in (LP, SPECIAL_LP, GUROBI_LP, XPRESS_LP)),
]
_ODD = b"-1 0 1e999 1e308 -1e308 inf -inf nan 99999999999999999999 1/0 [ ] : $ * \\ \xff null {}"


def mutated(content, rng, donor=b""):
    """The content with a few changes of bytes, words and lines, some taken from a donor."""
    words = [*content.split(), *donor.split(), *_ODD.split()]
    for _ in range(rng.randint(1, 3)):
        at, lines = rng.randrange(len(content) + 1), content.splitlines(keepends=True) or [b""]
        line, other = rng.randrange(len(lines)), rng.choice(lines + donor.splitlines(keepends=True))
        word, new = rng.choice(content.split() or words), rng.choice(words)
        content = rng.choice(
            [
                content[:at],
                content[:at] + content[at + rng.randint(1, 12) :],
                content[:at] + bytes([rng.randrange(256)]) + content[at + 1 :],
                content[:at] + rng.choice([b" ", b"\n", b"\t", new]) + content[at:],
                content[:at] + content[at:].replace(word, new, 1),
                content.replace(b" " + word, b" " + new),
                b"".join([*lines[:line], other, *lines[line + rng.randint(0, 1) :]]),
                b"".join([*lines[:line], *lines[line + rng.randint(1, 4) :]]),
            ]
        )
    return content


def outcome(path):
    """The model as plain values, or None for a refusal. Any other warning is raised."""
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", DecompWarning)
        try:
            matrix = read_matrix(path)
        except InputError as refusal:
            assert str(refusal).startswith(str(path)), refusal
            return None
    return facts(matrix), matrix.model.special


def check(path, rng):
    """Whether the file is read. If so, it must read the same in small chunks."""
    if found := outcome(path):
        with patch.object(unpacking, "CHUNK_BYTES", rng.randint(30, 200)):
            assert outcome(path) == found, "the size of the chunks matters"
    return bool(found)


def damaged(folder, rng):
    suffix, content = rng.choice(SAMPLES)
    donor = rng.choice([text for kind, text in SAMPLES if kind == suffix])
    path = Path(folder, f"damaged{suffix}")
    path.write_bytes(mutated(content, rng, donor))
    return path


def main(seconds, seed=0):
    rng, folder, outcomes = random.Random(seed), tempfile.mkdtemp(), []
    while time.process_time() < seconds:
        path = damaged(folder, rng)
        try:
            outcomes.append(check(path, rng))
        except Exception as error:
            outcomes.append(None)
            print(path.rename(path.with_stem(str(len(outcomes)))), repr(error))
    print(*map(outcomes.count, (True, False, None)), "files were read, refused, or showed a fault")
    return None in outcomes


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
