"""The files that the service's memory was made from. If one changes, a filter by itself might print otherwise."""

import os
import sys
from collections.abc import Iterable

import tillroll

# Installing a font or a library rewrites one of these.
SYSTEM = ("/etc/ld.so.cache", "/etc/fonts/conf.d", "/var/cache/fontconfig", "/var/lib/dpkg/status")
Stamp = tuple[int, int, int] | None


def own_files() -> list[str]:
    tree = os.walk(os.path.dirname(tillroll.__file__))
    return [os.path.join(folder, name) for folder, _, names in tree for name in names if name.endswith(".py")]


def library_files() -> list[str]:
    """An upgrade replaces all of a library's files, so one of each is enough."""
    names = {name.partition(".")[0] for name in sys.modules} - sys.stdlib_module_names - {"tillroll"}
    paths = [getattr(sys.modules.get(name), "__file__", None) for name in names]
    return [sys.executable, *SYSTEM, *filter(None, paths)]


def _stamp(path: str) -> Stamp:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_ctime_ns


def stamps(paths: Iterable[str]) -> dict[str, Stamp]:
    return {path: _stamp(path) for path in paths}
