"""Each strategy alone on many awkward models: `python -m awkward.fuzz FIRST COUNT`, in tests/."""

import argparse
import multiprocessing
import sys
import time
import traceback
import warnings
from collections import Counter, defaultdict
from functools import cache, partial
from typing import NamedTuple

from decomp_framework import Strategy, registry
from decomp_framework.toolkit.files import write_matrix

from .alone import run_alone
from .judging import faults_in
from .models import awkward_case

CPU_SECONDS = 0.05
"""For one strategy on one model. More proves more, but some strategies use all that they get."""
_WARM_UP_SEEDS = range(8)
_WARM_UP_SECONDS = 1.0


class Trial(NamedTuple):
    """One strategy on one model."""

    seed: int
    strategy: str
    is_proved: bool
    faults: list[str]
    remark: str | None
    cpu_seconds: float


def strategy_names():
    return [each.name for each in registry().all(Strategy) if not each.unavailable()]


def trials_of(seed, names, cpu_seconds=CPU_SECONDS, **settings):
    case, trials = awkward_case(seed), []
    for name in names:
        began = time.process_time()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                claims = run_alone(registry().get(Strategy, name), case, cpu_seconds, **settings)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            fault = f"raised {error!r} at {place.filename}:{place.lineno}"
            trials.append(Trial(seed, name, False, [fault], None, time.process_time() - began))
            continue
        if claims:
            seconds = time.process_time() - began
            is_proved = claims.status == case.truth.status and not claims.lacks_duals
            faults = faults_in(claims, case)
            trials.append(Trial(seed, name, is_proved, faults, claims.remark, seconds))
    return trials


@cache
def warm_up(names):
    """So that loading and compiling do not use up the first models' time."""
    for seed in _WARM_UP_SEEDS:
        trials_of(seed, names, _WARM_UP_SECONDS / len(_WARM_UP_SEEDS))


def _warm_trials_of(seed, names, **keywords):
    warm_up(names)
    return trials_of(seed, names, **keywords)


def _arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int)
    parser.add_argument("--strategy", action="append", help="repeatable; by default all")
    parser.add_argument("--seconds", type=float, default=CPU_SECONDS, help="CPU time for a trial")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--backend")
    parser.add_argument("--option", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--open", action="store_true", help="also list what is left unproved")
    parser.add_argument(
        "--write", metavar="FILE", help="only write the first model, and say its answer"
    )
    return parser.parse_args()


def _report(trials, lists_open):
    """Prints each fault as it comes, and then the totals. The number of false trials."""
    totals = defaultdict(Counter)
    for trial in trials:
        findings = trial.faults
        if lists_open and not (findings or trial.is_proved):
            findings = [f"open: {trial.remark or 'stopped'}"]
        if findings:
            case = awkward_case(trial.seed)
            about = ", ".join([*case.traits, case.truth.status, "given" * case.is_given])
            print(f"{trial.seed} {trial.strategy}: {'; '.join(findings)} [{about}]", flush=True)
        totals[trial.strategy].update(
            runs=1, proved=trial.is_proved, false=bool(trial.faults), seconds=trial.cpu_seconds
        )
    for name, total in totals.items():
        print(
            f"{name}: {total['runs']} models, {total['proved']} proved, {total['false']:d} false, "
            f"{1000 * total['seconds'] / total['runs']:.0f} ms of CPU time each"
        )
    return sum(total["false"] for total in totals.values())


def main():
    given = _arguments()
    if given.write:
        case = awkward_case(given.first)
        write_matrix(case.blocks.matrix, given.write)
        print(case.traits, case.truth.status, case.truth.value)
        print(
            "blocks of the rows", case.blocks.row_blocks, "and columns", case.blocks.column_blocks
        )
        return 0
    work = partial(
        _warm_trials_of,
        names=tuple(given.strategy or strategy_names()),
        cpu_seconds=given.seconds,
        backend=given.backend,
        options=dict(option.split("=", 1) for option in given.option),
    )
    seeds = range(given.first, given.first + given.count)
    if given.processes == 1:
        return _report((trial for seed in seeds for trial in work(seed)), given.open)
    with multiprocessing.get_context("spawn").Pool(given.processes) as pool:
        batches = pool.imap(work, seeds, chunksize=20)
        return _report((trial for batch in batches for trial in batch), given.open)


if __name__ == "__main__":
    sys.exit(min(main(), 1))
