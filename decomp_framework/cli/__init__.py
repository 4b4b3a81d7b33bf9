"""The `decomp` process: its messages, its exit status and Ctrl-C.

This file imports next to nothing, so that Ctrl-C is handled from the first moment.
"""

import _thread
import atexit
import gc
import os
import signal
import sys
import threading
import warnings
from typing import Any, NoReturn

from ..run import STEP_THREAD
from ..toolkit.lazy import lazy_getattr

BAD_INPUT = 2
INTERRUPTED = 130
TERMINATED = 143

__getattr__ = lazy_getattr(__name__, {"build_app": "app"})
_pressed = threading.Event()


def main() -> NoReturn:
    """Run the command that `sys.argv` names."""
    try:
        _prepare()
        status = _status_of_command()
    except BaseException as error:
        # A library that is interrupted while it loads may raise an ImportError instead.
        if not (_pressed.is_set() or isinstance(error, KeyboardInterrupt)):
            raise
        status = INTERRUPTED
    _leave(status)


def _prepare() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    if signal.getsignal(signal.SIGTERM) is signal.SIG_DFL:
        signal.signal(signal.SIGTERM, _terminate)
    sys.unraisablehook = _repeat_lost_interrupt
    warnings.showwarning = lambda message, *_, **__: print(f"Note: {message}", file=sys.stderr)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    # Nothing here uses BLAS, whose idle threads spin and slow every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting the libraries' objects, as they load and again at exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _interrupt(*_: object) -> None:
    _pressed.set()
    raise KeyboardInterrupt


def _terminate(*_: object) -> None:
    """Leave through the `finally` blocks, which delete half-written files and end the workers."""
    raise SystemExit(TERMINATED)


def _repeat_lost_interrupt(lost: Any) -> None:
    """Python drops an exception in a finaliser or a callback, and imports run many of those."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def _status_of_command() -> int:
    from ..data.errors import DecompError
    from .app import build_app

    try:
        build_app()(prog_name="decomp")
    except SystemExit as ending:
        if not isinstance(ending.code, int | None):
            raise
        return ending.code or 0
    except (DecompError, MemoryError) as error:
        if os.environ.get("DECOMP_TRACEBACK"):
            raise
        if _pressed.is_set() and isinstance(error.__cause__, ImportError):
            return INTERRUPTED
        cause = "There is not enough memory." if isinstance(error, MemoryError) else error
        print(f"Error: {cause}", file=sys.stderr)
        return BAD_INPUT
    return 0


def _leave(status: int) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if all(thread.name != STEP_THREAD for thread in threading.enumerate()):
        sys.exit(status)
    # Python's own exit would wait for an abandoned step's threads, or abort on their locks.
    try:
        atexit._run_exitfuncs()
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(status)
