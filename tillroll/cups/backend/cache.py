"""Small files of numbers in the scheduler's cache, which outlive a backend. Losing one does no harm."""

import contextlib
import os
import stat


def cache_path(name: str) -> str:
    """Empty where there is no cache."""
    folder = os.environ.get("CUPS_CACHEDIR")
    return os.path.join(folder, name) if folder else ""


def read_numbers(path: str) -> list[int]:
    try:
        # Filters can write to that folder, and the backend is root.
        with open(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
            info = os.fstat(file.fileno())
            is_ours = info.st_uid == os.geteuid() and stat.S_ISREG(info.st_mode)
            line = file.read(256) if is_ours else b""
            return list(map(int, line.split())) if line.endswith(b"\n") else []  # else it was cut short
    except (OSError, ValueError):
        return []


def write_numbers(path: str, *numbers: int) -> None:
    draft = f"{path}.{os.getpid()}"
    with contextlib.suppress(OSError):
        with open(draft, "x") as file:
            file.write(" ".join(map(str, numbers)) + "\n")
        os.replace(draft, path)
