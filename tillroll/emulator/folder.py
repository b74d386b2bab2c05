"""Saves printed paper as numbered pictures in a folder."""

import contextlib
import io
import os
from itertools import count

from tillroll.emulator.paper import Paper


def png_of(paper: Paper) -> bytes:
    file = io.BytesIO()
    paper.picture().save(file, "PNG", dpi=paper.dpi)
    return file.getvalue()


def store(png: bytes, directory: int) -> str:
    """Write the next `receipt-NNNN.png`, owned like the folder. It appears whole, and replaces nothing."""
    draft = f".receipt-{os.urandom(8).hex()}"
    fd = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600, dir_fd=directory)
    try:
        with open(fd, "wb") as file:
            file.write(png)
            os.fchmod(fd, 0o644)
            owner = os.fstat(directory)
            with contextlib.suppress(PermissionError):
                os.fchown(fd, owner.st_uid, owner.st_gid)
        numbers = (name.removeprefix("receipt-").removesuffix(".png") for name in os.listdir(directory))
        for number in count(max((int(text) for text in numbers if text.isdecimal()), default=0) + 1):
            name = f"receipt-{number:04}.png"
            try:
                os.link(draft, name, src_dir_fd=directory, dst_dir_fd=directory, follow_symlinks=False)
            except FileExistsError:
                continue
            break
    finally:
        os.unlink(draft, dir_fd=directory)
    return name


def save_in_folder(paper: Paper, folder: str) -> str:
    directory = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        return os.path.join(folder, store(png_of(paper), directory))
    finally:
        os.close(directory)
