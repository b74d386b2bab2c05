"""Temporary files that keep long pages out of memory."""

import os
from typing import BinaryIO


def scratch_file() -> BinaryIO:
    """A file with no name, which vanishes when closed."""
    try:
        # Importing tempfile takes a tenth of a short receipt's whole time.
        return open(os.open(os.environ.get("TMPDIR", "/tmp"), os.O_TMPFILE | os.O_RDWR, 0o600), "w+b")
    except OSError:
        import tempfile

        return tempfile.TemporaryFile()


def seekable(file: BinaryIO) -> BinaryIO:
    """The file itself, or a copy of what a pipe or a buffer holds."""
    try:
        if os.lseek(file.fileno(), 0, os.SEEK_CUR) == 0:
            return file
    except OSError:
        pass
    copy = scratch_file()
    copy.writelines(iter(lambda: file.read(1 << 16), b""))
    copy.seek(0)
    return copy
