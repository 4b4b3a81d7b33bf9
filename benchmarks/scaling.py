"""Time, memory and border of `decomp run` on shuffled models of 1 and 10 million nonzeros."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DECOMP = [sys.executable, "-m", "decomp_framework"]
BLOCKS = 16
# A `planted` block has 1.5 columns a row, and 5 nonzeros a column.
NONZEROS_PER_ROW = 7.5
BORDER_ROWS, BORDER_COLUMNS = 200, 100


def measure(millions: float, folder: Path, options: list[str]) -> None:
    model, size = folder / "model.mtx", round(millions * 1e6 / BLOCKS / NONZEROS_PER_ROW)
    shape = (
        f"-k{BLOCKS} --size={size} --border-rows={BORDER_ROWS} --border-columns={BORDER_COLUMNS}"
    )
    subprocess.run([*DECOMP, "generate", "planted", *shape.split(), "-o", model], check=True)
    began = time.perf_counter()
    run = [*DECOMP, "run", model, f"-k{BLOCKS}", "--json", *options]
    with subprocess.Popen(run, stdout=subprocess.PIPE) as child:
        output = child.stdout.read()
        _, _, usage = os.wait4(child.pid, 0)
    print(
        f"border {json.loads(output)['border_size']:,} (planted {BORDER_ROWS + BORDER_COLUMNS}), "
        f"{time.perf_counter() - began:.1f} s, {usage.ru_utime + usage.ru_stime:.1f} CPU s, "
        f"{usage.ru_maxrss / 1024:.0f} MB",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `decomp run`.")
    parser.add_argument("--millions", type=float, nargs="+", default=[1, 10])
    arguments, options = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        for millions in arguments.millions:
            measure(millions, Path(folder), options)
