"""The printers' command sets: bytes out, bytes in, and no I/O.

Each dialect's module holds one callable for each command in its manual, their table as `DIALECT`, and as `DRIVER` the
class that chooses among them. A driver reads its table; a table knows nothing of drivers.
"""

import sys
from types import ModuleType

from tillroll.dialects.driver import Driver
from tillroll.dialects.table import Dialect

NAMES = ("woosim", "star", "starprnt", "stargraphic", "wizarpos", "weihuang", "escpos")


def _module(name: str) -> ModuleType:
    """Import one dialect, so that a filter pays for no other."""
    path = f"{__name__}.{name}"
    __import__(path)
    return sys.modules[path]


def load(name: str, table: str = "DIALECT") -> Dialect:
    dialect: Dialect = getattr(_module(name), table)
    return dialect


def load_driver(name: str) -> type[Driver]:
    driver: type[Driver] = _module(name).DRIVER
    return driver
