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


def unknown_name(what: str, name: str, known: Iterable[str], hint: str = "") -> InputError:
    """The error for a mistyped name, with the nearest real one unless there is a better `hint`."""
    choices = sorted(known)
    typed = str(name).lower()
    # A slip of a letter or two, or else the start of a name; anything farther off misleads.
    nearest = get_close_matches(typed, choices, n=1, cutoff=0.7)
    nearest += [choice for choice in choices if len(typed) > 2 and choice.startswith(typed)]
    if not hint and nearest:
        hint = f"Did you mean {nearest[0]!r}?"
    hint = hint and f" {hint}"
    return InputError(f"Unknown {what} {name!r}.{hint} Known: {', '.join(choices) or 'none'}.")
