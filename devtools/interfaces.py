"""Reads what a caller can rely on from functions, classes and PPDs, in a form that two versions can compare."""

import dis
import inspect
import re
from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any


def signature(function: Callable[..., Any]) -> Signature:
    """A dialect's command takes `*args` in name only: its fields are its parameters."""
    if hasattr(function, "fields") and not inspect.isclass(function):
        return Signature([Parameter(field.name, Parameter.POSITIONAL_OR_KEYWORD) for field in function.fields])
    return inspect.signature(function)


def parameters(function: Callable[..., Any]) -> str:
    """Such as `(data, kind=..., *, caption=...)`."""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in signature(function).parameters.values()
    ]
    return str(Signature(bare)).replace("Ellipsis", "...")


def members(kind: type) -> set[str]:
    """The public names that a class defines, and those that its methods set."""
    names = set(getattr(kind, "__members__", ()))
    for base in kind.__mro__:
        if base.__module__.startswith("tillroll"):
            names |= {*vars(base), *vars(base).get("__annotations__", ())}
            for method in filter(inspect.isfunction, vars(base).values()):
                names |= {step.argval for step in dis.get_instructions(method) if step.opname == "STORE_ATTR"}
    return {name for name in names if not name.startswith("_")}


def menus(ppd: str) -> dict[str, list[str]]:
    """The choices of each option in a PPD."""
    names = re.findall(r"^\*OpenUI \*(\w+)", ppd, re.MULTILINE)
    return {name: re.findall(rf"^\*{name} ([^/:]+)", ppd, re.MULTILINE) for name in names}
