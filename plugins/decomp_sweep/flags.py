"""The flags of `decomp run` as a sweep takes them: most as lists with commas."""

from dataclasses import replace

from decomp_framework.toolkit import arguments

LISTS = {
    name: flag.type
    for name, flag in arguments.FLAGS.items()
    if flag.type in (str, int, float) and name not in ("by_name", "top")
}
"""The type of the values in each setting that takes a list."""
SINGLES = tuple(name for name in arguments.FLAGS if name not in (*LISTS, "top"))
"""The settings that hold for all runs."""

_HELP = {
    "blocks": "Numbers; auto (chosen for you, the default); scaled (min(rows, columns)^0.3).",
    "time_limit": "For each run.",
    "threads": "For each run; by default 1.",
}


def _listed(name: str, flag: arguments.Flag) -> arguments.Flag:
    return replace(flag, type=str, metavar=f"{flag.metavar},...", help=_HELP.get(name, flag.help))


FLAGS = {
    name: _listed(name, flag) if name in LISTS else flag
    for name, flag in arguments.FLAGS.items()
    if name in (*LISTS, *SINGLES)
}
