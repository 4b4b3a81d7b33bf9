"""What every pluggable part has in common: a kind, a name and options of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, ClassVar, Generic, TypeVar, cast

from ..data.errors import DecompError, InputError, PluginError, unknown_name

T = TypeVar("T")

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Option(Generic[T]):
    """A setting given as `--option name=value`.

    The text is converted by `parse`, or else to the type of the default.
    """

    name: str
    default: T
    help: str = ""
    choices: tuple[str, ...] = ()
    parse: Callable[[str], T] | None = None

    def value(self, options: Mapping[str, object]) -> T:
        """This option's value among those that the user gave."""
        if self.name not in options:
            return self.default
        text = str(options[self.name])
        if self.choices and text not in self.choices:
            raise unknown_name(f"value of the option {self.name}:", text, self.choices)
        try:
            if self.parse:
                return self.parse(text)
            if isinstance(self.default, bool):
                return cast(T, _TRUTH[text.lower()])
            convert: Any = str if self.default is None else type(self.default)
            return cast(T, convert(text))
        except InputError:
            raise
        except (KeyError, ValueError):
            raise InputError(f"The option {self.name} cannot be {text!r}. {self.help}") from None


class Component:
    """A part that the registry finds by kind and name.

    A plugin opens an extension point of its own by deriving a class with a new `kind`.
    """

    kind: ClassVar[str]
    chosen_by: ClassVar[str] = ""
    """The flag that names a component of this kind, for hints."""
    name: str
    options: tuple[Option[Any], ...] = ()
    requires: tuple[str, ...] = ()
    """Modules that must be importable for this component to work."""
    is_default: bool = False
    """Whether it serves when the user names none of its kind. The first to say so does."""

    def unavailable(self) -> str | None:
        """Why this component cannot run here, or None if it can."""
        missing = [module for module in self.requires if find_spec(module) is None]
        return f"the package {missing[0]} is not installed" if missing else None


def title(component: Component) -> str:
    """How messages name a component: its kind, its name and the package it came from."""
    package = type(component).__module__.partition(".")[0]
    origin = "" if package == "decomp_framework" else f" (from {package})"
    return f"The {component.kind} {component.name!r}{origin}"


@contextmanager
def blame(component: Component) -> Iterator[None]:
    """Turn an unexpected exception into an error that names the component."""
    try:
        yield
    except (DecompError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"{title(component)} failed: {type(error).__name__}: {error}") from error
