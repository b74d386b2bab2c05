"""Remembers how far a job has got, so that it repeats nothing after a hold, a restart or a move to another printer.

A page that prints twice does less harm than one that is skipped, so a journal counts only if all of it matches the job.
Version 2 is one line: 2, the Progress, the Digest, the JobFacts, and a checksum of those numbers.
Version 1 is the page order and the Progress.
"""

import contextlib
import os
import time
import zlib
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from tillroll.cups.backend.cache import cache_path, read_numbers, write_numbers
from tillroll.cups.backend.job_input import NOTHING_READ, Digest
from tillroll.delivery.segments import NOTHING_DONE, PAGE, Progress, Segments
from tillroll.job.options import CUT, OPTIONS
from tillroll.job.settings import Settings
from tillroll.job.standard import NAMES

PREFIX = "tillroll-job-"
KEEP_SECONDS = 30 * 24 * 3600  # a purged job cannot remove its own
VERSION = 2
_OFF_THE_PAPER = ("Drawer", "PulsePin", "PulseLength", "Buzzer", "OnFault")
_ON_THE_PAPER = {
    name.lower() for name in (*(option.name for option in OPTIONS), CUT, *NAMES) if name not in _OFF_THE_PAPER
}
_PAGE_MAKERS = ("Fit", "Trim", "HeaderFooter", "Invert")  # they can divide a page, or leave it blank and so drop it


class JobFacts(NamedTuple):
    order: int  # see `page_order`
    request: int  # stands for the document and for what was asked of it
    encoding: int  # stands for the model and its settings; another printer gets the same pages in other bytes
    ended_at: int  # when the job was last cancelled, aborted or completed; 0 if never


def _crc(facts: object) -> int:
    return zlib.crc32(repr(facts).encode())


def job_facts(
    settings: Settings | None, own_options: Mapping[str, str], copies: str, document: str = "", ended_at: int = 0
) -> JobFacts:
    """`own_options` are the job's, without the queue's defaults. `document` is anything that changes with it."""
    asked = sorted(pair for pair in own_options.items() if pair[0] in _ON_THE_PAPER)
    page_makers = settings and [settings.chosen[name] for name in _PAGE_MAKERS]
    encoding = settings and (settings.model.name, [getattr(settings.model, o.fact) for o in OPTIONS if o.fact])
    return JobFacts(
        page_order(settings),
        _crc((asked, page_makers, copies, document)),
        _crc((encoding, settings and sorted(settings.chosen.items()))),
        ended_at,
    )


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
    return _crc(facts)


def _path(job_id: str, identity: str) -> str:
    name = "".join(filter(str.isalnum, job_id + identity))[:80]
    return cache_path(PREFIX + name) if identity else ""


def _journals_beside(path: str) -> list[str]:
    folder = os.path.dirname(path)
    try:
        return [os.path.join(folder, name) for name in os.listdir(folder) if name.startswith(PREFIX)]
    except OSError:
        return []


def has_journal(job_id: str, identity_start: str) -> bool:
    path = _path(job_id, identity_start)
    return any(other.startswith(path) for other in _journals_beside(path))


class Entry(NamedTuple):
    progress: Progress = NOTHING_DONE
    digest: Digest = NOTHING_READ  # of at least the confirmed pages

    def fits(self, stream: Iterable[bytes], segments: Segments) -> bool:
        """Whether the stream begins as it did, and has that many pages. It reads no more than it must."""
        digest, pages = NOTHING_READ, 0
        for data in stream:
            digest = digest.plus(data[: self.digest.size_bytes - digest.size_bytes])
            segments.feed(data)
            while segments.waiting:
                pages += segments.take().opens == PAGE
            if pages >= self.progress.pages and digest.size_bytes == self.digest.size_bytes:
                return digest == self.digest
        return False


class Journal:
    """A small file in the scheduler's cache. If it is lost, the job starts from its beginning."""

    def __init__(self, job_id: str, job_uuid: str, facts: JobFacts) -> None:
        """`job_uuid` is anything that no other job with this number has."""
        self._path = _path(job_id, job_uuid)
        self._facts = facts
        self._kept = NOTHING_DONE

    def read(self) -> Entry:
        """What holds for the job as it is now. A changed job prints all its pages, but opens no drawer again."""
        numbers = read_numbers(self._path)
        if min(numbers, default=0) < 0:
            return Entry()
        match numbers:
            case [order, pages, pulses]:  # version 1 says no more, so it is taken for the job's first run
                facts, digest = self._facts._replace(order=order, ended_at=0), NOTHING_READ
            case [2, pages, pulses, size_bytes, crc, order, request, encoding, ended_at, check] if check == _crc(
                numbers[:-1]
            ):
                facts, digest = JobFacts(order, request, encoding, ended_at), Digest(size_bytes, crc)
            case _:
                return Entry()
        if facts.ended_at != self._facts.ended_at:  # whoever restarts a job that has ended wants all of it
            return Entry()
        is_same = (facts.order, facts.request) == (self._facts.order, self._facts.request)
        progress = Progress(pages if is_same else 0, pulses)
        return Entry(progress, digest if facts.encoding == self._facts.encoding else NOTHING_READ)

    def keep(self, progress: Progress, digest: Digest = NOTHING_READ) -> None:
        """Call it at every change, because the scheduler may end the backend without warning."""
        if progress == self._kept or not self._path:
            return
        self._kept = progress
        numbers = [VERSION, *progress, *digest, *self._facts]
        write_numbers(self._path, *numbers, _crc(numbers))

    def resume(self, progress: Progress) -> None:
        """The file stays as it is until the job has got further than this."""
        self._kept = progress

    def remove(self) -> None:
        for path in _journals_beside(self._path):
            with contextlib.suppress(OSError):
                if path == self._path or time.time() - os.lstat(path).st_mtime > KEEP_SECONDS:
                    os.unlink(path)
