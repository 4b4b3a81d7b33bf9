"""A farmer's choice of crops under three harvests, in each way that SMPS can state it.

The numbers are those of the first example in Birge and Louveaux's "Introduction to Stochastic
Programming", whose expected profit is 108,390.
"""

PROFIT = 108_390
CORE = """\
NAME          farm
ROWS
 N  cost
 L  land
 G  wheat
 G  corn
 G  beets
COLUMNS
    sow_w     cost      150            land      1
    sow_w     wheat     2.5
    sow_c     cost      230            land      1
    sow_c     corn      3
    sow_b     cost      260            land      1
    sow_b     beets     20
    buy_w     cost      238            wheat     1
    buy_c     cost      210            corn      1
    sell_w    cost      -170           wheat     -1
    sell_c    cost      -150           corn      -1
    sell_b    cost      -36            beets     -1
    dump_b    cost      -10            beets     -1
RHS
    need      land      500            wheat     200
    need      corn      240
BOUNDS
 UP quota     sell_b    6000
ENDATA
"""
TIME = """\
TIME          farm
PERIODS
    sow_w     land                     spring
    buy_w     wheat                    autumn
ENDATA
"""
THIRD = "0.3333333333"
SCENARIOS = f"""\
STOCH         farm
SCENARIOS     DISCRETE
 SC good      ROOT      {THIRD}   autumn
    sow_w     wheat     3
    sow_c     corn      3.6
    sow_b     beets     24
 SC usual     ROOT      {THIRD}   autumn
    sow_w     wheat     2.5
 SC poor      ROOT      {THIRD}   autumn
    sow_w     wheat     2
    sow_c     corn      2.4
    sow_b     beets     16
ENDATA
"""


def harvests(header, *crops):
    """One block, with a tuple of three outcomes for each crop."""
    outcomes = (
        f" BL harvest   autumn    {THIRD}\n"
        f"    sow_w     wheat     {wheat}\n"
        f"    sow_c     corn      {corn}\n"
        f"    sow_b     beets     {beets}\n"
        for wheat, corn, beets in zip(*crops, strict=True)
    )
    return f"STOCH         farm\n{header}\n{''.join(outcomes)}ENDATA\n"


BLOCKS = harvests("BLOCKS        DISCRETE", (3, 2.5, 2), (3.6, 3, 2.4), (24, 20, 16))
INDEP = """\
STOCH         farm
INDEP         DISCRETE
    need      wheat     100            autumn    0.25
    need      wheat     300            autumn    0.75
    sow_c     corn      2              autumn    0.5
    sow_c     corn      4              autumn    0.5
    sell_b    cost      -30            autumn    0.125
    sell_b    cost      -40            autumn    0.875
ENDATA
"""


def saved(folder, stoch=SCENARIOS, time=TIME, core=CORE):
    """Writes the three files and their list, and returns the core's path."""
    files = {"farm.cor": core, "farm.tim": time, "farm.sto": stoch}
    for name, text in {**files, "farm.smps": "\n".join([*files, ""])}.items():
        (folder / name).write_text(text)
    return folder / "farm.cor"
