"""Remembers how far a job got, so that it repeats nothing when it is released or moves to another printer."""

import contextlib
import os
import stat

from tillroll.link.script import NOTHING_DONE, Progress


class Journal:
    """A small file in the scheduler's temporary folder. If it is lost, the job starts from its beginning."""

    def __init__(self, job_id: str, job_uuid: str) -> None:
        name = "".join(filter(str.isalnum, job_id + job_uuid))[:80]
        folder = os.environ.get("TMPDIR")
        self._path = os.path.join(folder, f"tillroll-job-{name}") if folder and job_uuid else ""

    def take(self) -> Progress:
        try:
            # Filters can write to that folder, and the backend is root.
            with open(os.open(self._path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
                info = os.fstat(file.fileno())
                ours = info.st_uid == os.geteuid() and stat.S_ISREG(info.st_mode)
                pages, pulses = map(int, file.read(64).split()) if ours else NOTHING_DONE
            os.unlink(self._path)
        except (OSError, ValueError):
            return NOTHING_DONE
        return Progress(pages, pulses)

    def keep(self, progress: Progress) -> None:
        if any(progress):
            with contextlib.suppress(OSError), open(self._path, "x") as file:
                file.write(f"{progress.pages} {progress.pulses}\n")
