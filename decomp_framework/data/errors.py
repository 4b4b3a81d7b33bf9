"""The errors that users see, each a sentence that names the cause."""

from collections.abc import Iterable
from difflib import get_close_matches


class DecompError(Exception):
    """Base of every error that decomp raises on purpose."""


class InputError(DecompError, ValueError):
    """A file, matrix or setting that cannot be used."""


class PluginError(DecompError):
    """A plugin crashed or gave a wrong answer. The message names it."""


class Stopped(DecompError):
    """The time limit or Ctrl-C ended a step before it had an answer."""


class DecompWarning(UserWarning):
    """Something was left out or changed, and the run went on."""


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest real one."""
    choices = sorted(known)
    nearest = get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {what} {name!r}.{hint} Known: {', '.join(choices) or 'none'}.")
