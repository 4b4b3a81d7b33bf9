"""The registry: loads plugins through entry points and finds their components by name."""

from __future__ import annotations

import inspect
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib.metadata import entry_points
from typing import Any, TypeVar, cast

import pluggy

from ..data.errors import DecompWarning, InputError, unknown_name
from . import hooks
from .component import Component
from .measure import Measure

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
        self._own: set[str] = set()
        self._collected = False
        self._lock = threading.RLock()

    def load_entry_points(self) -> None:
        """Import the module of every entry point in the group `decomp`."""
        # pluggy's own loader catches nothing. Our plugins go first, so that they keep their names.
        entries = sorted(entry_points(group="decomp"), key=lambda entry: entry.name)
        # Reading a distribution's name parses its metadata, so it is done once for each.
        sources = {entry.dist for entry in entries}
        ours = {source for source in sources if source and source.name == "decomp-framework"}
        self._own = {entry.name for entry in entries if entry.dist in ours}
        for entry in sorted(entries, key=lambda entry: entry.dist not in ours):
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
        if self._manager.has_plugin(name):
            raise InputError("another plugin's entry point has that name. Rename one of them.")
        try:
            self._manager.register(module, name)
            self._manager.check_pending()
        except pluggy.PluginValidationError:
            if self._manager.is_registered(module):
                self._manager.unregister(module)
            raise

    def _complain(self, what: str, error: BaseException) -> None:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        self.problems.append(f"{what}: {cause}")
        warnings.warn(self.problems[-1], DecompWarning, stacklevel=2)

    def _call(self, hook: str, **arguments: object) -> list[tuple[str, Any]]:
        """Each plugin's answers to a hook, with its name; one at a time, to contain failures."""
        answers = []
        # pluggy lists them for calling from the end. We call in the order of loading instead.
        loaded = [name for name, _ in self._manager.list_name_plugin()]
        impls = getattr(self._manager.hook, hook).get_hookimpls()
        for impl in sorted(
            impls, key=lambda impl: (impl.trylast - impl.tryfirst, loaded.index(impl.plugin_name))
        ):
            try:
                items = impl.function(*(arguments[name] for name in impl.argnames)) or ()
                answers += [(impl.plugin_name, item) for item in items]
            except (Exception, SystemExit) as error:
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

    def add(self, component: object, plugin: str = SCRIPT) -> None:
        """Make a component known. Only what `register` added can be replaced, as notebooks need."""
        instance = _instance(component)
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
            raise self.unknown(kind, name, (known.name for known in self.all(base)))
        if reason := part.unavailable():
            raise InputError(f"The {kind} {name!r} cannot run here: {reason}.")
        return cast(C, part)

    def unknown(self, what: str, name: str, known: Iterable[str]) -> InputError:
        """The error for an unknown name, which may be the right name behind the wrong flag."""
        others = (part for part in self.all(Component) if part.name == name and part.chosen_by)
        hints = (f"It is a {part.kind}: use {part.chosen_by} {name}." for part in others)
        return unknown_name(what, name, known, next(hints, ""))

    def default(
        self, base: type[C] | Callable[..., C], suits: Callable[[C], bool] = lambda part: True
    ) -> C | None:
        """The first component that `suits` and can run here, those with `is_default` foremost."""
        parts = sorted(filter(suits, self.all(base)), key=lambda part: not part.is_default)
        return next((part for part in parts if not part.unavailable()), None)

    def any(self, base: type[C] | Callable[..., C]) -> C:
        """The `default` component, or an error that says what each one lacks."""
        if part := self.default(base):
            return part
        causes = "".join(f" For {part.name}, {part.unavailable()}." for part in self.all(base))
        raise InputError(f"No {cast('type[C]', base).kind} can run here.{causes}")

    def origin(self, component: Component) -> str:
        """The name of the plugin that brought a component."""
        return self._origins[component.kind, component.name]

    def warm_ups(self, settings: object) -> list[tuple[str, Callable[[], object]]]:
        """The answers to `decomp_warm_ups`, each with its plugin's name."""
        return self._call("decomp_warm_ups", settings=settings)

    def commands(self) -> list[tuple[str, Callable[..., None]]]:
        """The commands that plugins add, each with its plugin's name."""
        usable = []
        for plugin, command in self._call("decomp_commands"):
            try:
                if plugin not in self._own:
                    _try_command(command)
                usable.append((plugin, command))
            except Exception as error:
                self._complain(f"A command of the plugin {plugin!r} is left out", error)
        return usable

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


def register(component: R, interface: type[Any] | None = None) -> R:
    """Register a component, its class or a plain function. Works as a decorator.

    A function is a measure, unless `interface` says otherwise: `register(cut, Partitioner)`. It
    takes the arguments of that interface's one abstract method, and gives the component its name.
    """
    registry().add(component if interface is None else _implementing(interface, component))
    return component


def _instance(component: object) -> Component:
    if inspect.isfunction(component):
        component = _implementing(Measure, component)
    if isinstance(component, type) and issubclass(component, Component):
        try:
            component = component()
        except TypeError as error:
            raise InputError(f"{component!r} cannot be instantiated: {error}.") from None
    if not (isinstance(component, Component) and hasattr(component, "kind")):
        raise InputError(
            f"{component!r} is not a decomp component. Derive it from Decomposer, GraphModel, "
            "Partitioner, Measure, Refiner or Format."
        )
    if not isinstance(name := getattr(component, "name", None), str) or not name:
        raise InputError(f"The {component.kind} {type(component).__name__} needs a `name`.")
    return component


def _implementing(interface: type[Any], function: object) -> type[Component]:
    methods = list(getattr(interface, "__abstractmethods__", ()))
    if not inspect.isfunction(function) or len(methods) != 1:
        raise InputError(
            "register(function, interface) takes a plain function, and an interface with one "
            "method: Decomposer, Partitioner, Measure or Refiner. Register a class on its own."
        )
    if not function.__name__.isidentifier():
        raise InputError("A lambda has no name to be registered under. Use `def`.")
    members = {
        methods[0]: staticmethod(function),
        "name": function.__name__,
        "__doc__": function.__doc__,
        "__module__": function.__module__,
    }
    return type(function.__name__, (interface,), members)


def _try_command(command: Callable[..., None]) -> None:
    """Typer builds all commands at once, so one that it cannot build would end every other."""
    import typer

    app = typer.Typer(add_completion=False)
    app.command(command.__name__)(command)
    typer.main.get_command(app)
