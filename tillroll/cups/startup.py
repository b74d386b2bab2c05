"""Shortens the start of a filter or the backend, which for a receipt takes longer than the work."""

import gc
import sys
from types import ModuleType

# Pillow and the standard library import these at once, and use them for nothing that a receipt needs.
SELDOM_USED = ("tempfile", "traceback", "ipaddress", "cffi", "PIL.ExifTags", "defusedxml", "defusedxml.ElementTree")
COLLECT_AFTER_OBJECTS = 50_000  # more than the imports make


class _Postponed(ModuleType):
    """Stands for a module until something in it is wanted. The `import` statement itself would wake a LazyLoader's."""

    def __getattr__(self, name: str) -> object:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        __import__(self.__name__)
        return getattr(sys.modules[self.__name__], name)


def hurry() -> None:
    """Call it before any other import, and only in a program of our own: it changes the whole process."""
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    for name in SELDOM_USED:
        module = sys.modules.setdefault(name, _Postponed(name))
        package, _, child = name.rpartition(".")
        if isinstance(parent := sys.modules.get(package), _Postponed):
            setattr(parent, child, module)  # or `import package.child as name` would wake them both
