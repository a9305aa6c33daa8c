"""Working with .NET's objects through Python.NET."""

from typing import Any


def concrete(item: object) -> Any:
    """The object behind an interface. Python.NET shows only the members of the type that a method declares."""
    return getattr(item, "__implementation__", item)
