"""Stochastic programs, against a known optimum and against an expansion by plain loops."""

import gzip
import itertools
import lzma
import math
import random

import numpy as np
import pytest

from decomp_framework import DecompWarning, InputError, check, decompose, read_matrix
from decomp_framework.toolkit.files import write_matrix
from formats.samples import INF, facts, optimum
from formats.smps_samples import BLOCKS, CORE, INDEP, PROFIT, SCENARIOS, TIME, harvests, saved
from support import instance

EXPLICIT = (
    "TIME farm\nPERIODS EXPLICIT\n spring\n autumn\n"
    "ROWS\n cost spring\n land spring\n wheat autumn\n corn autumn\n beets autumn\nCOLUMNS\n"
    + "".join(f" sow_{crop} spring\n" for crop in "wcb")
    + "".join(
        f" {name} autumn\n" for name in ["buy_w", "buy_c", "sell_w", "sell_c", "sell_b", "dump_b"]
    )
    + "ENDATA\n"
)


def stoch(*lines):
    return "\n".join(["STOCH farm", *lines, "ENDATA\n"])


@pytest.mark.parametrize(
    "files",
    [
        {},
        {"stoch": BLOCKS},
        {"stoch": harvests("BLOCKS DISCRETE MULTIPLY", *[(1.2, 1, 0.8)] * 3)},
        {"stoch": harvests("BLOCKS DISCRETE ADD", (0.5, 0, -0.5), (0.6, 0, -0.6), (4, 0, -4))},
        {"stoch": SCENARIOS.replace("ROOT  ", "'ROOT'").replace(" SC", "* a remark\n sc")},
        {"time": EXPLICIT},
        {"time": TIME.replace("land", "cost")},
        {
            part: text.replace("sow_w", "sow w").replace("wheat", "wh at")
            for part, text in (("stoch", SCENARIOS), ("time", TIME), ("core", CORE))
        },
    ],
    ids=itertools.count(),
)
def test_the_farmer_earns_the_known_profit(tmp_path, files):
    write_matrix(read_matrix(saved(tmp_path, **files)), tmp_path / "whole.mps")
    assert optimum(tmp_path / "whole.mps") == pytest.approx(-PROFIT)


def test_any_file_leads_to_the_others_packed_or_not(tmp_path):
    expected = facts(read_matrix(saved(tmp_path)))
    assert expected["rows"][:5] == ["land", "wheat_s0", "corn_s0", "beets_s0", "wheat_s1"]
    for name, packer, packed in (("cor", gzip, "cor.gz"), ("sto", lzma, "sto.xz")):
        plain = tmp_path / f"farm.{name}"
        (tmp_path / f"farm.{packed}").write_bytes(packer.compress(plain.read_bytes()))
        plain.unlink()
    (tmp_path / "other.smps").write_text("* any order\nfarm.sto.xz\n\nfarm.cor\nfarm.tim\n")
    for name in ("farm.cor.gz", "farm.tim", "farm.sto.xz", "farm.smps", "other.smps"):
        assert facts(read_matrix(tmp_path / name)) == expected


def random_program(rng):
    """A core as a dict by (column, row), and independent parts of (probability, changes)."""
    core = {(x, row): rng.randint(1, 9) for x in ("x", "y", "z") for row in ("obj", "r", "s")}
    core |= {("x", "first"): 1, ("RHS", "first"): 7, ("RHS", "r"): 3, ("RHS", "obj"): 2}
    core |= {("RNG", "s"): 4, ("y", "UP"): 8, ("z", "LO"): 1}
    del core["z", "r"]
    cells = [*(cell for cell in core if cell[1] != "first"), ("z", "r"), ("RHS", "s")]
    rng.shuffle(cells)

    def part(size):
        own = [cells.pop() for _ in range(size)]
        chances = rng.choice([[1], [0.25, 0.75], [0.5, 0.125, 0.375]])
        return [(p, {cell: rng.randint(-3, 3) for cell in own}) for p in chances]

    return core, [part(size) for size in (1, 1, 3, 2, 4)]


def entry(cell, value):
    column, row = cell
    return f" {row} BND {column} {value}" if row in ("UP", "LO") else f"    {column} {row} {value}"


def as_files(core, parts):
    def section(*columns, bounds=False):
        picked = (c for x in columns for c in core if c[0] == x and (c[1] in "UP LO") == bounds)
        return [entry(cell, core[cell]) for cell in picked]

    lines = ["NAME t\nROWS\n N obj\n L first\n G r\n E s\nCOLUMNS", *section("x", "y", "z"), "RHS"]
    lines += [*section("RHS"), "RANGES", *section("RNG"), "BOUNDS", *section(*"yz", bounds=True)]
    text = ["INDEP DISCRETE"]
    text += [f"{entry(*next(iter(new.items())))} two {p}" for p, new in parts[0] + parts[1]]
    text += ["BLOCKS DISCRETE"]
    for number, part in enumerate(parts[2:]):
        text += ["SCENARIOS DISCRETE"] * (number == 2)
        for at, (p, new) in enumerate(part):
            # An outcome gives only what differs from the block's first, or from its parent.
            known = part[at - 1 if number == 2 else 0][1] if at else {}
            parent = f"n{at - 1}" if at else "ROOT"
            text += [f" SC n{at} {parent} {p} two" if number == 2 else f" BL b{number} two {p}"]
            text += [entry(cell, value) for cell, value in new.items() if known.get(cell) != value]
    time = "TIME t\nPERIODS\n x first one\n y r two\nENDATA\n"
    return {"core": "\n".join([*lines, "ENDATA\n"]), "time": time, "stoch": stoch(*text)}


@pytest.mark.parametrize("seed", range(25))
def test_every_kind_of_random_number_lands_in_its_scenario(tmp_path, seed):
    core, parts = random_program(random.Random(seed))
    matrix = read_matrix(saved(tmp_path, **as_files(core, parts)))
    model, choices = matrix.model, list(itertools.product(*parts))
    assert matrix.shape == (1 + 2 * len(choices),) * 2
    dense, cost_of_x, offset = np.zeros(matrix.shape), 0, 0
    dense[0, 0] = 1
    for s, choice in enumerate(choices):
        p = math.prod(chance for chance, _ in choice)
        data = core | {cell: value for _, new in choice for cell, value in new.items()}
        y, z = own = [1 + 2 * s, 2 + 2 * s]
        for at, row in zip(own, "rs", strict=True):
            dense[at, [0, y, z]] = [data.get((column, row), 0) for column in "xyz"]
        assert model.objective[own].tolist() == [p * data["y", "obj"], p * data["z", "obj"]]
        assert (model.column_upper[y], model.column_lower[z]) == (data["y", "UP"], data["z", "LO"])
        side = data.get(("RHS", "s"), 0)
        low, high = sorted([side, side + data["RNG", "s"]])
        assert model.row_lower[own].tolist() == [data["RHS", "r"], low]
        assert model.row_upper[own].tolist() == [INF, high]
        assert [matrix.column_names[at] for at in own] == [f"y_s{s}", f"z_s{s}"]
        cost_of_x, offset = cost_of_x + p * data["x", "obj"], offset - p * data["RHS", "obj"]
    assert np.array_equal(model.coefficients.toarray(), dense)
    assert (model.objective[0], model.offset) == pytest.approx((cost_of_x, offset))


def test_a_long_stoch_file_is_read_across_its_chunks(tmp_path):
    count = 16_000
    outcomes = (
        f" SC n{s} ROOT {1 / count} autumn\n    RHS wheat {s} corn -{s}" for s in range(count)
    )
    model = read_matrix(saved(tmp_path, stoch("SCENARIOS", *outcomes))).model
    assert model.row_lower[1:].reshape(count, 3).tolist() == [[s, -s, 0] for s in range(count)]


def test_a_first_stage_name_never_meets_a_scenarios(tmp_path):
    files = {"core": CORE.replace("sow_b ", "buy_w_s1"), "stoch": INDEP}
    names = list(read_matrix(saved(tmp_path, **files)).column_names)
    assert (names[2:4], len(set(names))) == (["buy_w_s1", "buy_w__s0"], len(names))


def test_a_value_of_the_first_stage_that_all_scenarios_share_is_taken(tmp_path):
    text = stoch("SCENARIOS", " SC a ROOT 0.5 spring", " need land 400", " SC b a 0.5 autumn")
    assert read_matrix(saved(tmp_path, text)).model.row_upper[0] == 400


def test_probabilities_that_do_not_sum_to_1_get_a_note(tmp_path):
    with pytest.warns(DecompWarning, match="farm.sto, line 5: .* sum to 1.4, not 1"):
        read_matrix(saved(tmp_path, INDEP.replace("4              autumn    0.5", "4 autumn 0.9")))


def test_a_core_on_its_own_is_a_plain_model(save):
    with pytest.warns(DecompWarning, match="so it is read alone"):
        assert read_matrix(save(CORE, "alone.cor")).shape == (4, 9)


@pytest.mark.parametrize(
    ("part", "text", "cause"),
    [
        ("time", TIME.replace("END", " sell_b beets winter\nEND"), "line 5: .* has 3 stages"),
        ("time", TIME.replace("buy_w", "sow_c"), "row 'land' has the second stage's column"),
        ("time", TIME.replace("buy_w", "typo "), "line 4: 'typo' is not in the core"),
        ("time", TIME.replace("ENDATA\n", ""), "without ENDATA"),
        ("time", EXPLICIT.replace(" corn autumn\n", ""), "the row 'corn' has no period"),
        ("stoch", INDEP.replace("DISCRETE", "NORMAL"), "line 2: .*DISCRETE.*not 'NORMAL'"),
        ("stoch", BLOCKS.replace("DISCRETE", "LINTR"), "not 'LINTR'"),
        ("stoch", INDEP.replace("END", "CHANCE\n G c wheat 0.9\nEND"), "line 9: .*not 'CHANCE'"),
        ("stoch", INDEP.replace("sow_c", "sow_x"), "line 5: 'sow_x' is no column"),
        ("stoch", INDEP.replace("corn", "cron"), "line 5: 'cron' is no constraint"),
        ("stoch", INDEP.replace("wheat", "land "), "line 3: .*side of 'land' is in the first"),
        ("stoch", INDEP.replace("sow_c     corn", "buy_c     land"), "'buy_c' in 'land' is in the"),
        ("stoch", INDEP.replace("0.25", "-0.25"), "line 3: a probability lies from 0 to 1"),
        ("stoch", INDEP.replace("ENDATA\n", ""), "line 8: .*cut short"),
        ("stoch", INDEP.replace("ENDATA\n", BLOCKS[19:]), "'sow_c' in 'corn' has two independent"),
        ("stoch", SCENARIOS.replace("poor      ROOT", "poor      late"), "the parent 'late'"),
        ("stoch", SCENARIOS.replace("poor", "good"), "'good' is used twice"),
        ("stoch", stoch("BLOCKS DISCRETE", " need corn 1"), "line 3: expected a line with BL"),
        ("core", CORE.replace("ENDATA", "QUADOBJ\n buy_w buy_w 2\nENDATA"), "not linear"),
    ],
    ids=itertools.count(),
)
def test_refusals_name_the_file_and_the_cause(tmp_path, part, text, cause):
    with pytest.raises(InputError, match=f"farm.{part[:3]}.*{cause}"):
        read_matrix(saved(tmp_path, **{part: text}))


NEWS = {
    "core": "Minimize\n cost: 3 buy - 7 sell + 1\nSubject To\n cash: buy <= 50\n"
    " stock: buy - sell >= 0\n demand: sell <= 5\n band: 1 <= buy + sell <= 99\nEnd\n",
    "time": "TIME n\nPERIODS EXPLICIT\n T1\n T2\nROWS\n cost T1\n cash T1\n stock T2\n demand T2\n"
    " band T2\nCOLS\n buy T1\n sell T2\nENDATA\n",
    "stoch": stoch(
        "BLOCKS DISCRETE REPLACE",
        *(" BL b T2 0.5", " RHS demand 4", " sell cost -7"),
        *(" BL b T2 0.5", " RHS demand 10", " sell cost -8"),
    ),
}


def optimum_of(matrix, folder):
    write_matrix(matrix, folder / "whole.mps")
    return optimum(folder / "whole.mps")


def test_a_core_may_be_in_lp_format(tmp_path):
    best = min(3 * buy - 3.5 * min(buy, 4) - 4 * min(buy, 10) + 1 for buy in range(1, 51))
    assert optimum_of(read_matrix(saved(tmp_path, **NEWS)), tmp_path) == pytest.approx(best)
    unclear = NEWS | {"stoch": NEWS["stoch"].replace("demand", "band")}
    with pytest.raises(InputError, match="line 4: the row 'band' has two sides"):
        read_matrix(saved(tmp_path, **unclear))


@pytest.mark.parametrize("files", [{}, NEWS], ids=["mps", "lp"])
@pytest.mark.parametrize(
    "name", ["farm.mps", "farm.LP", "farm", "farm.dat", "farm.cor.txt", "farm.mps.gz"]
)
def test_a_core_finds_its_scenarios_whatever_its_name(tmp_path, name, files):
    core = saved(tmp_path, **files)
    whole, text = read_matrix(core), core.read_bytes()
    core.unlink()
    (tmp_path / name).write_bytes(gzip.compress(text) if name.endswith(".gz") else text)
    (tmp_path / "farm.sto").rename(tmp_path / "farm.Stoch")
    with pytest.warns(DecompWarning, match="its scenarios are read from .*farm.Stoch"):
        assert facts(read_matrix(tmp_path / name)) == facts(whole)
    assert read_matrix(tmp_path / name, {"core-alone": True}).rows == 4


def test_a_model_beside_a_whole_program_says_that_it_is_read_alone(tmp_path):
    saved(tmp_path)
    (tmp_path / "farm.mps").write_text(CORE)
    with pytest.warns(DecompWarning, match=r"without farm\.sto. .* give farm\.cor"):
        assert read_matrix(tmp_path / "farm.mps").rows == 4
    assert read_matrix(tmp_path / "farm.cor", {"core-alone": True}).rows == 4


def test_the_stated_stages_are_labels_of_the_model(tmp_path):
    rows, columns = read_matrix(saved(tmp_path)).model.extras["stages"]
    assert rows.tolist() == [-1, *[0] * 3, *[1] * 3, *[2] * 3]
    assert columns.tolist() == [*[-1] * 3, *[0] * 6, *[1] * 6, *[2] * 6]


@pytest.mark.parametrize(
    "time",
    [
        "TIME farm\nPERIODS\n buy_w wheat autumn\n sow_w land spring\nENDATA\n",
        "TIME farm\nPERIODS\n buy_w wheat autumn\n sow_w cost spring\nENDATA\n",
        EXPLICIT.replace(" spring\n autumn\n", " autumn\n spring\n"),
    ],
)
def test_periods_in_reversed_order_are_put_right(tmp_path, time):
    with pytest.warns(DecompWarning, match="taken in reverse"):
        matrix = read_matrix(saved(tmp_path, time=time))
    assert optimum_of(matrix, tmp_path) == pytest.approx(-PROFIT)


def test_scip_s_sixth_field_and_integer_bounds_are_read(tmp_path):
    core = CORE.replace(" UP quota", " UI quota")
    first = " SC a ROOT 0.5 autumn -1e6", " UI quota sell_b 7"
    text = stoch("SCENARIOS", *first, " SC b ROOT 0.5 autumn", " LI quota sell_b 2")
    model = read_matrix(saved(tmp_path, text, core=core)).model
    assert model.column_upper[model.integer].tolist() == [7, 6000]
    assert model.column_lower[model.integer].tolist() == [0, 2]
    with pytest.raises(InputError, match="line 4: 'sell_b' is continuous in the core"):
        read_matrix(saved(tmp_path, text))


def test_a_missing_file_is_named(tmp_path):
    core = saved(tmp_path)
    (tmp_path / "farm.sto").unlink()
    with pytest.raises(InputError, match=r"lacks its stoch file, farm\.sto"):
        read_matrix(core)
    with pytest.raises(InputError, match=r"line 3: there is no file 'farm\.sto'"):
        read_matrix(tmp_path / "farm.smps")


def test_too_many_scenarios_are_counted_and_never_made(tmp_path):
    cells = itertools.product(["sow_w", "buy_w", "buy_c", "sell_c"], ["wheat", "corn", "beets"])
    lines = (f" {x} {row} {value} autumn 0.01" for x, row in cells for value in range(100))
    with pytest.raises(InputError, match=r"with about 10\^24 scenarios.*max-expansion"):
        read_matrix(saved(tmp_path, stoch("INDEP DISCRETE", *lines)))
    with pytest.raises(InputError, match=r"with 3 scenarios.*max-expansion"):
        read_matrix(saved(tmp_path), {"max-expansion": 50})


def test_a_solver_gets_a_copy_of_the_equivalent(tmp_path):
    decompose(saved(tmp_path), purpose="benders").write(tmp_path / "a.ann")
    assert optimum(tmp_path / "a.renamed.mps") == pytest.approx(-PROFIT)
    assert check(tmp_path / "farm.cor", tmp_path / "a.ann").decomposition.blocks > 1


@pytest.mark.parametrize(
    ("name", "size"),
    [("stormg2-1000", (528_185, 1_259_121, 3_341_696)), ("sslp_15_45_15", (901, 10_365, 20_475))],
)
def test_public_programs_have_their_known_sizes(name, size):
    matrix = read_matrix(instance(f"smps/{name}.cor.gz"))
    assert (*matrix.shape, matrix.nonzeros) == size
