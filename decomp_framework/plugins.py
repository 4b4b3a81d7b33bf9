"""The registry: loads plugins through entry points and finds their components by name."""

from __future__ import annotations

import inspect
import threading
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from importlib.metadata import entry_points
from typing import Any, TypeVar, cast

import pluggy

from . import hooks
from .component import Component
from .errors import DecompWarning, InputError, unknown_name

C = TypeVar("C", bound=Component)
R = TypeVar("R")

SCRIPT = "register()"


class Registry:
    """All plugins and their components. One broken plugin costs a warning, not the program."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self._manager = pluggy.PluginManager("decomp")
        self._manager.add_hookspecs(hooks)
        self._components: dict[tuple[str, str], Component] = {}
        self._origins: dict[tuple[str, str], str] = {}
        self._collected = False
        self._lock = threading.RLock()

    def load_entry_points(self) -> None:
        # pluggy's own loader catches nothing. Our plugins go first, so that they keep their names.
        def order(entry: Any) -> tuple[bool, str]:
            return getattr(entry.dist, "name", "") != "decomp-framework", entry.name

        for entry in sorted(entry_points(group="decomp"), key=order):
            try:
                self._add_plugin(entry.name, entry.load())
            except (Exception, SystemExit) as error:
                self._complain(f"The plugin {entry.name!r} failed to load", error)

    def _add_plugin(self, name: str, module: object) -> None:
        version = getattr(module, "decomp_interface", hooks.INTERFACE_VERSION)
        if version != hooks.INTERFACE_VERSION:
            raise InputError(
                f"it was built for plugin interface {version}, and this decomp has interface "
                f"{hooks.INTERFACE_VERSION}. Install versions of the two that match."
            )
        self._manager.register(module, name)
        try:
            self._manager.check_pending()
        except pluggy.PluginValidationError:
            self._manager.unregister(module)
            raise

    def _complain(self, what: str, error: BaseException) -> None:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        self.problems.append(f"{what}: {cause}")
        warnings.warn(self.problems[-1], DecompWarning, stacklevel=2)

    def _call(self, hook: str, **arguments: object) -> list[tuple[str, Any]]:
        """Each plugin's answers to a hook, with its name; one at a time, to contain failures."""
        answers = []
        for impl in getattr(self._manager.hook, hook).get_hookimpls():
            try:
                items = impl.function(*(arguments[name] for name in impl.argnames)) or ()
                answers += [(impl.plugin_name, item) for item in items]
            except Exception as error:
                self._complain(f"The plugin {impl.plugin_name!r} failed in {hook}", error)
        return answers

    def _table(self) -> dict[tuple[str, str], Component]:
        with self._lock:
            if not self._collected:
                self._collected = True
                for plugin, component in self._call("decomp_components"):
                    try:
                        self.add(component, plugin)
                    except Exception as error:
                        self._complain(f"A component of the plugin {plugin!r} is left out", error)
            return self._components

    def add(self, component: Component | type[Component], plugin: str = SCRIPT) -> None:
        """Make a component known. Only what `register` added can be replaced, as notebooks need."""
        instance = component() if isinstance(component, type) else component
        if not isinstance(instance, Component) or not getattr(instance, "name", ""):
            raise InputError(f"{component!r} is not a decomp component with a `name`.")
        derived = self._call("decomp_derived_components", component=instance)
        parts = {(part.kind, part.name): part for part in [instance, *(p for _, p in derived)]}
        table = self._table()
        for kind, name in parts:
            if self._origins.get((kind, name), SCRIPT) != SCRIPT:
                raise InputError(
                    f"The {kind} name {name!r} is taken by the plugin "
                    f"{self._origins[kind, name]!r}. Choose another name."
                )
        table.update(parts)
        self._origins.update(dict.fromkeys(parts, plugin))

    def all(self, base: type[C] | Callable[..., C]) -> list[C]:
        """Every component that is an instance of `base`, in the order of registration."""
        parts = self._table().values()
        return [part for part in parts if isinstance(part, cast("type[C]", base))]

    def find(self, base: type[C] | Callable[..., C], name: str) -> C | None:
        """The component of that name, or None if there is none that can run here."""
        part = self._table().get((cast("type[C]", base).kind, name))
        return cast(C, part) if part and not part.unavailable() else None

    def get(self, base: type[C] | Callable[..., C], name: str) -> C:
        """The component of that name, or an error with the nearest real name."""
        kind = cast("type[C]", base).kind
        part = self._table().get((kind, name))
        if part is None:
            raise unknown_name(kind, name, (known.name for known in self.all(base)))
        if reason := part.unavailable():
            raise InputError(f"The {kind} {name!r} cannot run here: {reason}.")
        return cast(C, part)

    def origin(self, component: Component) -> str:
        """The name of the plugin that brought a component."""
        return self._origins[component.kind, component.name]

    def commands(self) -> list[tuple[str, Callable[..., None]]]:
        """The commands that plugins add, each with its plugin's name."""
        return self._call("decomp_commands")

    def check_options(self, options: Mapping[str, object], method: str | None = None) -> None:
        """Refuse unknown keys, bad values, and keys that only another method reads."""
        parts = self.all(Component)
        for key in options:
            owners = [(p, option) for p in parts for option in p.options if option.name == key]
            if not owners:
                raise unknown_name("option", key, {o.name for p in parts for o in p.options})
            in_use = [option for p, option in owners if p.kind != "method" or p.name == method]
            if not in_use:
                methods = " or ".join(part.name for part, _ in owners)
                raise InputError(f"The option {key!r} needs --method {methods}.")
            in_use[0].value(options)


@cache
def registry() -> Registry:
    """The process's registry, loaded on first use."""
    loaded = Registry()
    loaded.load_entry_points()
    return loaded


def register(component: R) -> R:
    """Register a component, its class, or a plain function as a measure. Works as a decorator."""
    if inspect.isfunction(component):
        from .mixture import measure_from

        registry().add(measure_from(component))
    else:
        registry().add(cast(Component, component))
    return component
