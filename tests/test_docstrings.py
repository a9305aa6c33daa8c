"""What a user's editor shows: every public function and class explains its arguments and what it returns."""

import inspect
import re
from importlib import import_module

import pytest

PUBLIC_MODULES = [
    "compas_cem",
    *(f"compas_cem.{name}" for name in ("diagrams", "elements", "loads", "supports", "equilibrium", "optimization")),
    *(f"compas_cem.{name}" for name in ("proposal", "engineering", "exploration", "demos", "drawing", "plotters")),
    *(f"compas_cem.{name}" for name in ("files", "rpc")),
]


def is_ours(item):
    return getattr(item, "__module__", "").startswith("compas_cem")


def members_of(cls):
    """Our methods and properties. For one that overrides another with no docstring, an editor shows the other's."""
    documented = set()
    for base in filter(is_ours, reversed(cls.__mro__)):
        for name, member in vars(base).items():
            member = getattr(member, "__func__", member)
            function = member.fget if isinstance(member, property) else member
            if name.startswith("_") or not inspect.isfunction(function) or not is_ours(function):
                continue
            if member.__doc__ or name not in documented:
                yield function.__qualname__, member
            documented.add(name)


def public_items():
    found = {}
    for module in map(import_module, PUBLIC_MODULES):
        for item in (getattr(module, name) for name in module.__all__):
            if inspect.isfunction(item) and is_ours(item):
                found[item.__qualname__] = item
            elif inspect.isclass(item) and is_ours(item):
                found |= {item.__qualname__: item, **dict(members_of(item))}
    return found


ITEMS = public_items()


def arguments_of(item):
    if isinstance(item, property) or not any(map(is_ours, getattr(item, "__mro__", [item]))):
        return []
    if inspect.isclass(item) and hasattr(item, "_fields"):
        return list(item._fields)
    function = item.__init__ if inspect.isclass(item) else item
    parameters = inspect.signature(function).parameters if is_ours(function) else {}
    return [name for name in parameters if name not in ("self", "cls")]


@pytest.mark.parametrize("name", ITEMS)
def test_it_explains_its_arguments_and_its_answer(name):
    item = ITEMS[name]
    text = item.__doc__
    assert text and not text.startswith(f"{name}(")
    assert [argument for argument in arguments_of(item) if not re.search(rf"^\s+\**{argument}:", text, re.M)] == []
    # One sentence may say what a function with no arguments gives.
    if inspect.isfunction(item) and arguments_of(item) and item.__annotations__["return"] != "None":
        assert re.search(r"^\s+(Returns|Yields):", text, re.M)
