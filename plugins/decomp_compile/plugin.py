"""Entry point of `decomp compile`."""

import sys
import warnings
from collections.abc import Callable

from decomp_framework import DecompError, DecompWarning, Settings, hookimpl, registry
from decomp_framework.toolkit import arguments

_MOST_PROCESSES = 8  # more would only wait for the largest function


@hookimpl
def decomp_commands() -> list[Callable[..., None]]:
    return [compile]


@arguments.with_settings(["threads"])
def compile(**settings: object) -> None:
    """Compile all methods and plugins now, so that no run has to: for images and clusters."""
    from decomp_framework.toolkit.text import counted
    from decomp_framework.toolkit.warming import Compilers

    from .rehearsal import rehearsals

    compilers, threads = Compilers(), Settings.from_keywords(settings).threads
    print("Compiling. With an empty cache this can take a minute.", file=sys.stderr)
    try:
        compilers.start([*registry().warm_ups(None), *rehearsals()], min(threads, _MOST_PROCESSES))
        compilers.wait()
    finally:
        compilers.dismiss()
    for failure in dict.fromkeys(compilers.failures):
        warnings.warn(failure, DecompWarning, stacklevel=1)
    if compilers.not_stored:
        raise DecompError(
            f"Machine code could not be stored in {min(compilers.not_stored)}. "
            "Set NUMBA_CACHE_DIR to a folder that can be written."
        )
    print(f"{counted(len(compilers.stored), 'compiled function')} in the cache.")
