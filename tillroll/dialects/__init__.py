"""The printers' command sets: bytes out, bytes in, and no I/O.

Each dialect's module holds one callable for each command in its manual.
"""

import sys

from tillroll.dialects.table import Dialect

NAMES = ("woosim", "star", "starprnt", "stargraphic", "wizarpos", "weihuang", "escpos")


def load(name: str, table: str = "DIALECT") -> Dialect:
    """Import one dialect, so that a filter pays for no other."""
    module = f"{__name__}.{name}"
    __import__(module)
    dialect: Dialect = getattr(sys.modules[module], table)
    return dialect
