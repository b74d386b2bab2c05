"""Whose a virtual queue's folder is, and becoming that user. All of it runs as root."""

import contextlib
import errno
import os
import pwd
import stat
from collections.abc import Iterator
from typing import NamedTuple

from tillroll.errors import LinkError

NOBODY = 65534
MOST_LINKS = 40
FOLDER_FLAGS = os.O_RDONLY | os.O_DIRECTORY


class Folder(NamedTuple):
    fd: int  # stays this folder, whatever happens to its name
    uid: int  # who writes in it; 0 only where root alone can have chosen it


def _groups(uid: int) -> tuple[int, list[int]]:
    try:
        user = pwd.getpwuid(uid)
    except KeyError:
        return NOBODY, []
    return user.pw_gid, os.getgrouplist(user.pw_name, user.pw_gid)


def become(uid: int) -> None:
    """For good."""
    gid, groups = _groups(uid)
    os.setgroups(groups)
    os.setresgid(gid, gid, gid)
    os.setresuid(uid, uid, uid)


@contextlib.contextmanager
def _acting_as(uid: int) -> Iterator[None]:
    (gid, groups), own_gid, own_groups = _groups(uid), os.getegid(), os.getgroups()
    try:
        os.setgroups(groups)
        os.setegid(gid)
        os.seteuid(uid)
        yield
    finally:
        os.seteuid(0)
        os.setegid(own_gid)
        os.setgroups(own_groups)


def _walk(path: str) -> tuple[int, list[int], list[int]]:
    """Open a folder one name at a time. Also gives the users who own links, and folders, on the way to it."""
    names, linkers, parents = path.split("/"), [], []
    fd = os.open("/", FOLDER_FLAGS)
    try:
        while names:
            if not (name := names.pop(0)):
                continue
            parents.append(os.fstat(fd).st_uid)
            fd, parent = os.open(name, os.O_PATH | os.O_NOFOLLOW, dir_fd=fd), fd
            if stat.S_ISLNK((info := os.fstat(fd)).st_mode):
                target = os.readlink("", dir_fd=fd)
                linkers.append(info.st_uid or parents[-1])
                names[:0] = target.split("/")
                os.close(fd)
                fd = os.open("/" if target.startswith("/") else ".", os.O_PATH, dir_fd=parent)
            os.close(parent)
            if len(linkers) > MOST_LINKS:
                raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
        return os.open(".", FOLDER_FLAGS, dir_fd=fd), list(filter(None, linkers)), list(filter(None, parents))
    finally:
        os.close(fd)


def open_folder(path: str) -> Folder:
    """It is written as its owner. If someone else could have pointed the path at it, it is written as them."""
    try:
        fd, linkers, parents = _walk(path)
    except OSError:
        raise LinkError(f"the virtual printer's folder {path} is missing or cannot be written") from None
    info = os.fstat(fd)
    others = [uid for uid in linkers if uid != info.st_uid]
    if info.st_uid == 0 and not info.st_mode & stat.S_IROTH:
        others += parents  # who could have renamed a private folder of root's into place
    uid = others[0] if others else info.st_uid
    with _acting_as(uid), contextlib.suppress(OSError):
        if others:
            fd, as_root = os.open(path, FOLDER_FLAGS), fd
            os.close(as_root)
        if os.access(".", os.R_OK | os.W_OK | os.X_OK, dir_fd=fd, effective_ids=True):
            return Folder(fd, uid)
    os.close(fd)
    whose = "who controls the path to it" if others else "who owns it"
    raise LinkError(f"the virtual printer's folder {path} cannot be written by user {uid}, {whose}")
