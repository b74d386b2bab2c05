"""What a queue has learnt of its printer, so that only the first job pays for finding out."""

import os
import time
import zlib

from tillroll.cups.backend.cache import cache_path, read_numbers, write_numbers
from tillroll.delivery.capabilities import Capabilities
from tillroll.models import Model
from tillroll.transport.uri import DeviceUri

ASK_AGAIN_SECONDS = 600
_ANSWERS = (False, True, None)


class LearntCapabilities:
    """It starts afresh when the queue gets another URI or model."""

    def __init__(self, uri: DeviceUri, model: Model | None) -> None:
        queue = os.environ.get("PRINTER", "") if uri.kind != "virtual" else ""
        self._path = cache_path(f"tillroll-printer-{zlib.crc32(os.fsencode(queue)):08x}") if queue else ""
        self._printer = zlib.crc32(os.fsencode(f"{uri} {model and model.name}"))
        self._asked_at = int(time.time())
        self.known = Capabilities()
        match read_numbers(self._path):
            case [
                self._printer,
                asked_at,
                polls,
                checkpoints,
                numbers,
                short_poll,
                owed_answers,
                unfinished_bytes,
                *more,
            ]:
                wary_jobs, off_form, *_ = *more, 0, 0  # format version 1 has neither
                is_due = not 0 <= self._asked_at - asked_at < ASK_AGAIN_SECONDS
                answers = [_ANSWERS[value % 3] for value in (polls, checkpoints, numbers)]
                self.known = Capabilities(
                    answers[0],
                    answers[1],
                    answers[2],
                    bool(short_poll),
                    owed_answers,
                    unfinished_bytes,
                    is_due and False in answers,
                    wary_jobs,
                    bool(off_form),
                )
                self._asked_at = self._asked_at if is_due else asked_at

    def keep(self, known: Capabilities) -> None:
        """Call it at every change, because the scheduler may end the backend without warning."""
        if known != self.known and self._path:
            self.known = known
            answers = map(_ANSWERS.index, (known.polls, known.checkpoints, known.numbers))
            write_numbers(
                self._path,
                self._printer,
                self._asked_at,
                *answers,
                int(known.short_poll),
                known.owed_answers,
                known.unfinished_bytes,
                known.wary_jobs,
                int(known.off_form),
            )
