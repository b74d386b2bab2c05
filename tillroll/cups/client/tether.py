"""Ties a job to the program that waits for it, so that the job cannot print once that program has let go, or died.

A cancel alone cannot promise that: the program may be killed, or the scheduler be down just then. So the program holds
a name in Linux's abstract socket namespace, which the kernel frees with it, and the backend prints only while the name
is held. No data passes. A backend on another machine, or in another network namespace, cannot see it and prints anyway.
"""

import contextlib
import os
import socket
import zlib
from collections.abc import Iterator

from tillroll.cups.invocation import TETHER


def _place() -> str:
    namespace = ""
    with contextlib.suppress(OSError):
        namespace = os.readlink("/proc/self/ns/net")
    return f"at{zlib.crc32(os.fsencode(os.uname().nodename + namespace)):08x}-"


def _address(name: str) -> bytes:
    return os.fsencode(f"\0{TETHER}-{name}")


@contextlib.contextmanager
def tether() -> Iterator[dict[str, str]]:
    """Gives the option for a job that may print only until the block ends."""
    name = _place() + os.urandom(12).hex()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as holder:
        holder.bind(_address(name))
        holder.shutdown(socket.SHUT_RD)
        yield {TETHER: name}


def is_let_go(name: str) -> bool:
    """`name` is the option's value. Where that cannot be told, the job is still wanted."""
    if not name.startswith(_place()):
        return False
    try:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as probe:
            probe.connect(_address(name))
    except OSError as error:
        return isinstance(error, ConnectionRefusedError)
    return False
