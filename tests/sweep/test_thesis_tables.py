"""The command that repeats Tables 6.3 to 6.8."""

import csv
import math
import runpy
import subprocess
import sys

import pytest

from decomp_framework import Partitioner, registry
from decomp_framework.toolkit.files import write_matrix
from decomp_generate.families import planted_model
from support import ROOT, instance

SCRIPT = ROOT / "benchmarks" / "thesis_tables.py"
tables = runpy.run_path(str(SCRIPT))


def test_a_case_counts_with_its_best_seed_and_a_failure_as_0():
    setting = {"method": "hyperrow", "mode": "kway", "dummy_ratio": "0.0", "weights": "unary"}
    runs = [("pk1", "4", "0.6"), ("pk1", "4", "0.8"), ("pk1", "16", ""), ("liu", "4", "0.5")]
    rows = [{**setting, "file": f"a/{n}.mps.gz", "blocks": k, "white": v} for n, k, v in runs]
    (means,) = tables["quadratic_means"](rows, "white").values()
    assert means == pytest.approx({"small": math.sqrt(0.64 / 2), "medium": 0.5})


def test_the_public_instances_have_every_model():
    folder = instance("miplib")
    assert [name for name in tables["SET_OF"] if not (folder / f"{name}.mps.gz").exists()] == []


@pytest.mark.skipif(not registry().find(Partitioner, "metis"), reason="no wheel of METIS")
def test_the_whole_grid_on_one_stand_in(tmp_path):
    write_matrix(planted_model("planted", 16, 6).matrix, tmp_path / "pp08a.mps")
    words = ". -o runs.csv --smallest 1 --seeds 1 --partitioner metis --jobs 1"
    command = [sys.executable, SCRIPT, *words.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    with (tmp_path / "runs.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == (16 + 12) * 3
    assert {row["status"] for row in rows} <= {"feasible", "not_found"}
    sections = done.stdout.split("\nTable ")[1:]
    assert [section[:3] for section in sections] == ["6.3", "6.4", "6.5", "6.6", "6.7", "6.8"]
    # Table 6.7 has 0.81 for hyperrow with dummies on the small models.
    areas = [
        float(row["border_area"] or 0)
        for row in rows
        if (row["method"], row["mode"], row["dummy_ratio"]) == ("hyperrow", "kway", "0.2")
    ]
    line = f"hyperrow kway 0.2 unary {math.hypot(*areas) / math.sqrt(3):.3f} (0.81)"
    assert line in " ".join(sections[4].split())
