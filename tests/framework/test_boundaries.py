"""Built-in plugins are ordinary ones, and what is promised is documented."""

import ast
import doctest
import inspect
import pkgutil
from importlib import import_module

import pytest

import decomp_framework
import decomp_toolkit
from decomp_framework import Component, registry, toolkit
from support import ROOT

KERNEL = decomp_framework.__name__
SHARED = (KERNEL, decomp_toolkit.__name__)
RELEASED_TOOLKIT = """arrays bounds budgets communities compiling dask_cluster describing
    engines extras families fixing integrality lines names pieces pointers points presolving
    pyomo_arrays relaxing row_blocks scaling solutions testing timing union_find"""
TOOLKIT = [
    *(module.name for module in pkgutil.iter_modules(toolkit.__path__, f"{toolkit.__name__}.")),
    *(f"{decomp_toolkit.__name__}.{name}" for name in RELEASED_TOOLKIT.split()),
]
PROMISED = [KERNEL, *TOOLKIT]


def sources(*folders):
    paths = [path for folder in folders for path in sorted((ROOT / folder).rglob("*.py"))]
    return {path: path.read_text(encoding="utf-8") for path in paths}


def kernel_names_in(text):
    """Each (module, name) that some code takes from the kernel, also as a module's attribute."""
    nodes, modules = list(ast.walk(ast.parse(text))), {}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names if KERNEL in alias.name)
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith(SHARED):
            for alias in node.names:
                if (whole := f"{node.module}.{alias.name}") in TOOLKIT:
                    modules[alias.asname or alias.name] = whole
                else:
                    yield node.module, alias.name
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
            yield modules[node.value.id], node.attr


@pytest.mark.parametrize(("folder", "packages"), [("plugins", KERNEL), ("examples", SHARED)])
def test_only_promised_names_are_used(folder, packages):
    """Built-in plugins also share what is private in `decomp_toolkit`."""
    unpromised = [
        f"{path.relative_to(ROOT)}: {module}.{name}"
        for path, text in sources(folder).items()
        for module, name in kernel_names_in(text)
        if module.startswith(packages)
        and (module not in PROMISED or name not in import_module(module).__all__)
    ]
    assert unpromised == []


def test_the_kernel_names_no_component():
    """It may name a setting's value, "auto", an LP method, "interior", and a key of the JSON."""
    names = {part.name for part in registry().all(Component)} - {"auto", "interior"}
    named = [
        f"{path.name}: {node.value}"
        for path, text in sources(*(f"{KERNEL}/{f}" for f in ("data", "extend", "run"))).items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Constant) and node.value in names
    ]
    assert named == []


@pytest.mark.parametrize("package", PROMISED)
def test_every_promised_name_has_a_docstring(package):
    module, bare = import_module(package), []
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.isclass(value) or inspect.isfunction(value):
            bare += [name] * (not value.__doc__ or value.__doc__.startswith(f"{name}("))
            members = vars(value) if inspect.isclass(value) else ()
            bare += [
                f"{name}.{key}"
                for key in members
                if not key.startswith(("_", "test_"))
                and (inspect.isroutine(members[key]) or isinstance(members[key], property))
                and not inspect.getdoc(getattr(value, key))
            ]
    assert bare == []


def test_the_manual_lists_the_toolkit():
    manual = (ROOT / "docs" / "reference" / "interfaces.md").read_text(encoding="utf-8")
    assert [name for name in TOOLKIT if f"`{name.rpartition('.')[2]}`" not in manual] == []


def modules_with_examples():
    for path, text in sources(KERNEL, "plugins").items():
        if ">>> " in text:
            parts = path.relative_to(ROOT).with_suffix("").parts
            yield ".".join(part for part in parts if part not in ("plugins", "__init__"))


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_in_docstrings_run(name):
    outcome = doctest.testmod(import_module(name))
    assert outcome.attempted
    assert not outcome.failed
