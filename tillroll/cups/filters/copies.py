"""The copies of a PWG or Apple raster job.

Newer schedulers tell the filter to make one, because some clients put every copy into the file. Others do not.
"""

import hashlib
import mmap
import os
from itertools import pairwise
from typing import BinaryIO

from tillroll.cups.client.jobs import job_attribute
from tillroll.cups.invocation import Invocation
from tillroll.imaging.readers.raster import Raster
from tillroll.imaging.readers.raster_magics import APPLE_MAGIC
from tillroll.scratch import seekable

PAGE_START = b"PwgRaster".ljust(64, b"\0")  # PWG 5102.4: the first field of every page's header


def _page_digests(file: BinaryIO) -> list[bytes]:
    if not os.fstat(file.fileno()).st_size:
        return []
    if os.pread(file.fileno(), 4, 0) == APPLE_MAGIC:  # whose pages begin with no signature
        digests = list(Raster(file).page_digests())
        file.seek(0)
        return digests
    with mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data, memoryview(data) as view:
        starts = [0]
        while (start := data.find(PAGE_START, starts[-1] + 1)) > 0:
            starts.append(start)
        return [hashlib.sha256(view[start:end]).digest() for start, end in pairwise([*starts[1:], len(data)])]


def _holds_copies(pages: list[bytes], copies: int) -> bool:
    collated = pages[: len(pages) // copies] * copies
    uncollated = [page for page in pages[::copies] for _ in range(copies)]
    return pages in (collated, uncollated)


def withheld_copies(file: BinaryIO, call: Invocation) -> tuple[BinaryIO, int]:
    """The file, still unread, and how many times to print it."""
    copies = job_attribute(call, "copies")
    if not isinstance(copies, int) or copies <= 1:
        return file, 1
    file = seekable(file)
    return file, 1 if _holds_copies(_page_digests(file), copies) else copies
