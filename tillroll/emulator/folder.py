"""Saves printed paper as numbered pictures in a folder."""

import os
from itertools import count

from tillroll.emulator.paper import Paper


def save_in_folder(paper: Paper, folder: str) -> str:
    """Write the next `receipt-NNNN.png`, owned like the folder. It appears whole, and replaces nothing."""
    directory = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        draft = f".receipt-{os.urandom(8).hex()}"
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600, dir_fd=directory), "wb") as file:
            paper.picture().save(file, "PNG", dpi=paper.dpi)
            os.fchmod(file.fileno(), 0o644)
            if os.geteuid() == 0:
                owner = os.fstat(directory)
                os.fchown(file.fileno(), owner.st_uid, owner.st_gid)
        numbers = (name.removeprefix("receipt-").removesuffix(".png") for name in os.listdir(directory))
        for number in count(max((int(text) for text in numbers if text.isdecimal()), default=0) + 1):
            name = f"receipt-{number:04}.png"
            try:
                os.link(draft, name, src_dir_fd=directory, dst_dir_fd=directory, follow_symlinks=False)
            except FileExistsError:
                continue
            break
        os.unlink(draft, dir_fd=directory)
    finally:
        os.close(directory)
    return os.path.join(folder, name)
