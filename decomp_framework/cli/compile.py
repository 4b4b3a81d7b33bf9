"""`decomp compile`."""

import sys
import warnings

from ..data.errors import DecompError, DecompWarning
from ..extend.registry import registry
from ..toolkit import arguments

_MOST_PROCESSES = 8  # more would only wait for the largest function


@arguments.with_settings(["threads"])
def compile(**settings: object) -> None:
    """Compile all methods and plugins now, so that no run has to: for images and clusters."""
    from ..extend.settings import Settings
    from ..run.rehearsal import rehearsals
    from ..run.warming import Crew
    from ..toolkit.text import counted

    crew, threads = Crew(), Settings.from_keywords(settings).threads
    print("Compiling. With an empty cache this can take a minute.", file=sys.stderr)
    try:
        crew.start([*registry().warm_ups(None), *rehearsals()], min(threads, _MOST_PROCESSES))
        crew.wait()
    finally:
        crew.dismiss()
    for failure in dict.fromkeys(crew.failures):
        warnings.warn(failure, DecompWarning, stacklevel=1)
    if crew.not_stored:
        raise DecompError(
            f"Machine code could not be stored in {min(crew.not_stored)}. "
            "Set NUMBA_CACHE_DIR to a folder that can be written."
        )
    print(f"{counted(len(crew.stored), 'compiled function')} in the cache.")
