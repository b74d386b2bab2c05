"""Remembers how far a job has got, so that it repeats nothing after a hold, a restart or a move to another printer."""

import contextlib
import glob
import os
import time
import zlib

from tillroll.cups.backend.cache import cache_path, read_numbers, write_numbers
from tillroll.delivery.segments import NOTHING_DONE, Progress
from tillroll.job.settings import Settings

PREFIX = "tillroll-job-"
KEEP_SECONDS = 30 * 24 * 3600  # a purged job cannot remove its own


def page_order(settings: Settings | None) -> int:
    """Stands for all that decides which page is the first, the second and so on."""
    if settings is None:
        return 0
    chosen, standard = settings.chosen, settings.standard
    by_length = settings.on_labels or standard.selects_pages or standard.quarter_turns
    facts = (
        standard if by_length or standard.imposition else standard._replace(size_mm=(0, 0)),
        by_length and (settings.model.dots, settings.model.font_rows),
        chosen["Rotate"] != "0" and chosen["CutMedia"],
        settings.on_labels,
    )
    return zlib.crc32(repr(facts).encode())


def _path(job_id: str, identity: str) -> str:
    name = "".join(filter(str.isalnum, job_id + identity))[:80]
    return cache_path(PREFIX + name) if identity else ""


def has_journal(job_id: str, identity_start: str) -> bool:
    path = _path(job_id, identity_start)
    return bool(path and glob.glob(glob.escape(path) + "*"))


class Journal:
    """A small file in the scheduler's cache. If it is lost, the job starts from its beginning."""

    def __init__(self, job_id: str, job_uuid: str, order: int) -> None:
        """`job_uuid` is anything that no other job with this number has."""
        self._path = _path(job_id, job_uuid)
        self._order = order
        self._kept = NOTHING_DONE

    def read(self) -> Progress:
        if len(numbers := read_numbers(self._path)) != 3:
            return NOTHING_DONE
        order, pages, pulses = numbers
        self._kept = Progress(pages, pulses)
        return Progress(pages if order == self._order else 0, pulses)

    def keep(self, progress: Progress) -> None:
        """Call it at every change, because the scheduler may end the backend without warning."""
        if progress == self._kept or not self._path:
            return
        self._kept = progress
        write_numbers(self._path, self._order, *progress)

    def remove(self) -> None:
        if self._path:
            for path in glob.glob(os.path.join(glob.escape(os.path.dirname(self._path)), PREFIX + "*")):
                with contextlib.suppress(OSError):
                    if path == self._path or time.time() - os.lstat(path).st_mtime > KEEP_SECONDS:
                        os.unlink(path)
