"""The backend: carries a job to the printer, and calls it complete only when the printer has it all."""

import os
import select
import signal
import sys
from typing import BinaryIO

from tillroll.cups.channels import Channels
from tillroll.cups.devices import open_link, policy_for
from tillroll.cups.invocation import COMMANDS, STREAM_TYPE, Invocation
from tillroll.cups.journal import Journal, page_order
from tillroll.cups.log import say, warn
from tillroll.cups.reporter import Reporter, sentence
from tillroll.errors import MissingToolError, OptionError, QueueError, TillrollError
from tillroll.job.settings import Settings, resolve
from tillroll.link.courier import Courier
from tillroll.link.session import Outcome, Policy, Session
from tillroll.link.uri import DeviceUri, parse_uri
from tillroll.models import find

# From cups/backend.h. FAILED moves a class's job on; anywhere else it could stop the queue, so we hold instead.
OK, FAILED, HOLD, CANCEL = 0, 1, 3, 5
CLASS_PATIENCE_SECONDS = 3.0
READ_AHEAD_BYTES = 1 << 16


class _Interrupted(BaseException):
    pass


def main() -> int:
    if len(sys.argv) == 1:
        from tillroll.cups.listing import device_lines
        from tillroll.link.discovery import discover

        print("\n".join(device_lines(discover())))
        return OK
    channels = Channels()
    try:
        call = Invocation.from_arguments(sys.argv)
    except OptionError as error:
        say("ERROR", error)
        return FAILED
    try:
        return _Job(call, channels).run()
    except (TillrollError, OSError) as error:
        say("ERROR", error)
        return FAILED if "CLASS" in os.environ else HOLD


def _settings(call: Invocation, uri: DeviceUri) -> Settings | None:
    name = call.ppd.model_name or uri.parameters.get("model")
    if name is None:
        return None
    try:
        settings = resolve(find(name), call.options)
    except OptionError:  # the filter reports it, and a raw job needs no options
        settings = resolve(find(name), call.ppd.defaults)
    return settings._replace(warn=warn)


def _policy(uri: DeviceUri, settings: Settings | None) -> Policy:
    final_type = os.environ.get("FINAL_CONTENT_TYPE", "")
    policy = policy_for(uri, settings, raw=final_type not in ("", STREAM_TYPE))
    is_document = final_type == STREAM_TYPE and os.environ.get("CONTENT_TYPE") != COMMANDS
    policy = policy._replace(one_pulse=bool(is_document and settings and settings.chosen["Drawer"] != "None"))
    return policy._replace(give_up_seconds=CLASS_PATIENCE_SECONDS if "CLASS" in os.environ else None)


def _is_cancelled(job_id: str) -> bool:
    if "CUPS_SERVER" not in os.environ or not job_id.isdecimal():
        return True
    from tillroll.cups.queues import read_job, scheduler

    try:
        with scheduler() as connection:
            return read_job(connection, int(job_id)).state in ("cancelled", "aborted")
    except QueueError:
        return False  # the scheduler is stopping, and will run the job again
    except MissingToolError:
        return True


class _Job:
    def __init__(self, call: Invocation, channels: Channels) -> None:
        uri = parse_uri(os.environ.get("DEVICE_URI", sys.argv[0]))
        settings = _settings(call, uri)
        self._model = settings.model if settings else None
        self._channels, self._reporter = channels, Reporter(with_drawer=os.environ.get("CONTENT_TYPE") == COMMANDS)
        self._input: BinaryIO = call.open()
        self._copies_left = int(call.copies) if call.path and call.copies.isdecimal() else 1
        self._counts_pages = call.path is not None
        self._journal = Journal(call.job_id, call.options.get("job-uuid", ""), page_order(settings))
        self._job_id = call.job_id
        self._session = Session(self._model, _policy(uri, settings), self._journal.read())
        self._courier = Courier(self._session, lambda: open_link(uri, settings))

    def run(self) -> int:
        signal.signal(signal.SIGTERM, self._on_sigterm)
        try:
            outcome = self._courier.run(self._tend)
        except _Interrupted:
            outcome = Outcome.CANCELLED
        progress = self._session.progress
        # CUPS also sends SIGTERM to pause a job. Whoever restarts a cancelled one wants all of it.
        paused = outcome is Outcome.CANCELLED and not _is_cancelled(self._job_id)
        if outcome not in (Outcome.HELD, Outcome.GAVE_UP) and not paused:
            self._journal.remove()
        if outcome is Outcome.HELD:
            say(
                "ERROR",
                f"The job is held at page {progress.pages + 1}: {outcome.value}. Release it to go on from there.",
            )
        elif outcome is Outcome.GAVE_UP:
            say("INFO", f"{sentence(self._courier.obstacle or outcome.value)}; trying the next printer of the class")
        else:
            say(
                {Outcome.CUT_SHORT: "ERROR", Outcome.UNCONFIRMED: "WARNING"}.get(outcome, "INFO"),
                sentence(outcome.value),
            )
        return {Outcome.HELD: HOLD, Outcome.GAVE_UP: FAILED, Outcome.CUT_SHORT: CANCEL}.get(outcome, OK)

    def _on_sigterm(self, *unused: object) -> None:
        self._session.cancel()
        if self._courier.connecting:
            raise _Interrupted

    def _input_waits(self) -> bool:
        return not self._session.script.ended and bool(select.select([self._input], [], [], 0)[0])

    def _tend(self) -> None:
        script = self._session.script
        if script.waiting_bytes < READ_AHEAD_BYTES and not self._session.cancelling and self._input_waits():
            if data := os.read(self._input.fileno(), READ_AHEAD_BYTES):
                script.feed(data)
            else:
                self._end_of_copy()
        self._journal.keep(self._session.progress)
        self._reporter.update(self._courier)
        self._serve_channels()

    def _serve_channels(self) -> None:
        self._channels.serve(
            self._courier, self._model.device_id if self._model else "", input_waits=self._input_waits()
        )

    def _end_of_copy(self) -> None:
        self._copies_left -= 1
        if self._counts_pages:
            say("PAGE", "1 1")
        if self._copies_left > 0:
            os.lseek(self._input.fileno(), 0, os.SEEK_SET)
        else:
            self._serve_channels()
            self._session.end_of_job(whole=self._channels.unfinished_filters <= 0)
