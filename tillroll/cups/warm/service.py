"""The process that waits. It never reads a job, so it has nothing of one to pass to the next."""

import contextlib
import gc
import os
import signal
import socket
import sys

from tillroll.cups import handover
from tillroll.cups.warm import sources

LISTENER_FD = 3  # where systemd puts it; see sd_listen_fds(3)
BACKLOG = 8  # once a hung service has this many waiting, filters no longer wait for it
# A job's locale is not known yet, and threads, which OpenBLAS starts when it is loaded, do not survive a fork.
ENVIRONMENT = {"LC_ALL": "C.UTF-8", "OPENBLAS_NUM_THREADS": "1"}


def _listener() -> socket.socket:
    if os.environ.get("LISTEN_PID") == str(os.getpid()):
        return socket.socket(fileno=LISTENER_FD)
    path, listener = handover.socket_path(), socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    with contextlib.suppress(FileNotFoundError):
        os.unlink(path)
    listener.bind(path)
    listener.listen(BACKLOG)
    return listener


def _start_again(listener: socket.socket) -> None:
    """As the same process, with the same socket. Jobs that are running go on."""
    os.dup2(listener.fileno(), LISTENER_FD)
    os.set_inheritable(LISTENER_FD, True)
    os.execve(sys.executable, sys.orig_argv, os.environ | ENVIRONMENT | {"LISTEN_PID": str(os.getpid())})


def _refuse(link: socket.socket, cause: bytes) -> None:
    """What the filter has sent is dropped first, or it would see a reset in place of the cause."""
    with contextlib.suppress(OSError):
        link.send(cause)
        link.shutdown(socket.SHUT_RDWR)
        link.recv(1)


def main() -> int:
    if os.geteuid() == 0:
        print("The warm filter does not run as root. Start it as the user of CUPS's filters, lp.", file=sys.stderr)
        return 1
    os.umask(0o077)  # as the scheduler sets it for a filter
    try:
        listener = _listener()
    except OSError as error:
        print(f"The warm filter cannot listen on {handover.socket_path()}: {error.strerror or error}", file=sys.stderr)
        return 1
    if not ENVIRONMENT.items() <= os.environ.items():
        _start_again(listener)
    loaded = sources.stamps(sources.own_files())  # before they are read, so that no change is missed
    from tillroll.cups.warm import job, preload

    preload.everything()
    loaded |= sources.stamps(sources.library_files())
    gc.collect()
    gc.freeze()  # or each job's collector would copy every page by touching it
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # the kernel reaps them
    while True:
        with listener.accept()[0] as link:
            if handover.peer_uid(link) != os.geteuid():
                _refuse(link, b"it serves another user")
            elif sources.stamps(loaded) != loaded:
                _refuse(link, handover.RESTARTING.encode())
                _start_again(listener)
            elif _is_child():
                try:
                    listener.close()
                    job.serve(link)
                finally:
                    os._exit(0)


def _is_child() -> bool:
    try:
        return os.fork() == 0
    except OSError:
        return False  # out of memory or processes; the filter will do the job
