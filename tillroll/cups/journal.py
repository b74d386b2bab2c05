"""Remembers how far a job has got, so that it repeats nothing after a hold, a restart or a move to another printer."""

import contextlib
import glob
import os
import stat
import time
import zlib

from tillroll.job.settings import Settings
from tillroll.link.script import NOTHING_DONE, Progress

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
    folder = os.environ.get("CUPS_CACHEDIR")
    return os.path.join(folder, PREFIX + name) if folder and identity else ""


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
        try:
            # Filters can write to that folder, and the backend is root.
            with open(os.open(self._path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
                info = os.fstat(file.fileno())
                if info.st_uid != os.geteuid() or not stat.S_ISREG(info.st_mode):
                    return NOTHING_DONE
                order, pages, pulses = map(int, file.read(64).split())
        except (OSError, ValueError):
            return NOTHING_DONE
        self._kept = Progress(pages, pulses)
        return Progress(pages if order == self._order else 0, pulses)

    def keep(self, progress: Progress) -> None:
        """Call it at every change, because the scheduler may end the backend without warning."""
        if progress == self._kept or not self._path:
            return
        self._kept, draft = progress, f"{self._path}.{os.getpid()}"
        with contextlib.suppress(OSError):
            with open(draft, "x") as file:
                file.write(f"{self._order} {progress.pages} {progress.pulses}\n")
            os.replace(draft, self._path)

    def remove(self) -> None:
        if self._path:
            for path in glob.glob(os.path.join(glob.escape(os.path.dirname(self._path)), PREFIX + "*")):
                with contextlib.suppress(OSError):
                    if path == self._path or time.time() - os.lstat(path).st_mtime > KEEP_SECONDS:
                        os.unlink(path)
