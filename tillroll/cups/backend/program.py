"""The backend: carries a job to the printer, and calls it complete only when the printer has it all."""

import contextlib
import os
import select
import signal
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, BinaryIO

from tillroll.cups.backend.capabilities import LearntCapabilities
from tillroll.cups.backend.channels import Channels
from tillroll.cups.backend.job_input import READ_AHEAD_BYTES, WAIT_SECONDS, JobInput, chunks_of
from tillroll.cups.backend.journal import Journal, job_facts
from tillroll.cups.backend.reporter import CONNECTING, WAITING, Reporter, sentence
from tillroll.cups.backend.spool import document_stamp, job_age_seconds, job_ended_at, job_identity
from tillroll.cups.client.jobs import job_attribute
from tillroll.cups.declared_type import (
    holds_unfiltered_text,
    is_mistyped_text,
    later_unfiltered_files,
    may_begin_with_a_command,
)
from tillroll.cups.devices import open_link, policy_for
from tillroll.cups.invocation import (
    COMMANDS,
    FILTER_PASSES,
    FILTER_REDRAWS,
    OWN_STREAM,
    RAW,
    STREAM_TYPE,
    TETHER,
    UNTYPED,
    Invocation,
    split_options,
)
from tillroll.cups.log import say, warn
from tillroll.delivery.outcome import Outcome
from tillroll.delivery.policy import Policy
from tillroll.delivery.runner import Runner
from tillroll.delivery.segments import Progress, Segments
from tillroll.delivery.session import Session
from tillroll.errors import DocumentError, LinkError, OptionError, TillrollError
from tillroll.job.foreign import is_for_redrawing
from tillroll.job.settings import Settings, resolve
from tillroll.models import find
from tillroll.models.status import battery_warning
from tillroll.transport.base import Transport
from tillroll.transport.connector import Connector
from tillroll.transport.uri import DeviceUri, parse_uri

if TYPE_CHECKING:
    from tillroll.cups.backend.root_helper import RootHelper

# From cups/backend.h. FAILED moves a class's job on; anywhere else it could stop the queue, so we hold instead.
OK, FAILED, HOLD, CANCEL, RETRY_CURRENT = 0, 1, 3, 5, 7
PROCESSING, CANCELLED = 5, 7  # IPP's job states; those from CANCELLED on are final
CLASS_PATIENCE_SECONDS = 3.0
FIRST_READ_BYTES = 2048  # so that the first ink does not wait while the rest is parsed
QUIET_SECONDS = 5.0  # after a SIGTERM, for filters that the scheduler may never start


class _Interrupted(BaseException):
    pass


class _Sigterm:
    """Catches the signal from now on. A backend that dies of it has, to the scheduler, printed its job."""

    def __init__(self) -> None:
        self.came = False
        self.then: Callable[[], None] = lambda: None
        signal.signal(signal.SIGTERM, self._catch)

    def _catch(self, *unused: object) -> None:
        self.came = True
        self.then()


def main() -> int:
    if len(sys.argv) == 1:
        from tillroll.cups.backend.listing import device_lines
        from tillroll.transport.discovery import discover

        print("\n".join(device_lines(discover(with_network=True))))
        return OK
    channels, sigterm = Channels(), _Sigterm()
    try:
        call = Invocation.from_arguments(sys.argv)
    except OptionError as error:
        say("ERROR", error)
        return FAILED
    try:
        return _Job(call, channels, sigterm).run()
    except _Interrupted:
        return _after_sigterm(call)[0]
    except (TillrollError, OSError, MemoryError) as error:
        began = time.monotonic()
        _skip_the_rest(call, sigterm)
        say("ERROR", "the job needs more memory than it may have" if isinstance(error, MemoryError) else error)
        if "CLASS" not in os.environ:
            return HOLD
        # The scheduler tries again at once, on this same queue if no other is free.
        while time.monotonic() - began < CLASS_PATIENCE_SECONDS and not sigterm.came:
            time.sleep(0.1)
        return FAILED


def _skip_the_rest(call: Invocation, sigterm: _Sigterm | None) -> None:
    """Read to the end of the job. The scheduler aborts one whose backend fails before its last file has begun.

    Silence ends the reading only once a SIGTERM has come, which with no `sigterm` it has.
    """
    if call.path is not None or sys.stdin is None:
        return
    with contextlib.suppress(OSError):
        while True:
            if select.select([0], [], [], QUIET_SECONDS)[0]:
                if not os.read(0, READ_AHEAD_BYTES):
                    return
            elif sigterm is None or sigterm.came:
                return


def _after_sigterm(call: Invocation) -> tuple[int, bool]:
    """The exit status, and whether the job will run again."""
    if "CUPS_SERVER" not in os.environ:
        return OK, False
    state = job_attribute(call, "job-state")
    if state is not None and state >= CANCELLED:
        return OK, False
    # Unless the scheduler sent the signal itself, to pause the job, it would take OK to mean printed.
    paused = state not in (None, PROCESSING)
    _skip_the_rest(call, _Sigterm() if state == PROCESSING else None)
    return OK if paused else RETRY_CURRENT, True


def _settings(call: Invocation, uri: DeviceUri) -> Settings | None:
    name = call.ppd.model_name or uri.parameters.get("model")
    if name is None:
        return None
    try:
        settings = resolve(find(name), call.options)
    except OptionError:  # the filter reports it, and a raw job needs no options
        settings = resolve(find(name), call.ppd.defaults)
    return settings._replace(warn=warn)


def _is_raw(call: Invocation, channels: Channels, sigterm: _Sigterm) -> bool:
    """Whether the job is anything but what our filters wrote.

    With *cupsFilter lines the final type is the queue's name either way, so the file's own type must tell.
    """
    first_type, final_type = os.environ.get("CONTENT_TYPE", ""), os.environ.get("FINAL_CONTENT_TYPE", "")
    has_filter = call.ppd.model_name and call.path is None and first_type not in ("", RAW) and final_type != RAW
    if not has_filter:
        return final_type not in ("", STREAM_TYPE)
    if first_type not in UNTYPED and not (first_type == "text/plain" and may_begin_with_a_command(call)):
        return False
    while not sigterm.came and not select.select([0], [], [], 0.1)[0]:
        pass
    return channels.filter_said(FILTER_PASSES)


def _is_unfiltered_text(call: Invocation) -> bool:
    if not call.ppd.model_name or OWN_STREAM in call.options:
        return False
    if call.path is None:
        return holds_unfiltered_text(call)
    return os.environ.get("CONTENT_TYPE") == RAW and is_mistyped_text(call)


def _refuse_escpos_behind_a_document(call: Invocation, settings: Settings) -> None:
    """It would come down the same pipe as what the filters wrote, where nothing can redraw it."""
    if any(is_for_redrawing(partial(chunks_of, file), settings) for file in later_unfiltered_files(call)):
        raise DocumentError(
            "ESC/POS after a banner or a document cannot be redrawn; print it alone, with no job-sheets"
        )


def _policy(call: Invocation, uri: DeviceUri, settings: Settings | None, *, raw: bool) -> Policy:
    policy = policy_for(uri, settings, raw=raw)
    is_document = not raw and bool(os.environ.get("FINAL_CONTENT_TYPE")) and os.environ.get("CONTENT_TYPE") != COMMANDS
    policy = policy._replace(one_pulse=bool(is_document and settings and settings.chosen["Drawer"] != "None"))
    policy = policy._replace(age_seconds=job_age_seconds(call), own_pulses=OWN_STREAM in call.options)
    return policy._replace(give_up_seconds=CLASS_PATIENCE_SECONDS if "CLASS" in os.environ else None)


def _journal(call: Invocation, settings: Settings | None) -> Journal:
    identity, own_options = job_identity(call), split_options(sys.argv[5])
    facts = job_facts(settings, own_options, call.copies, document_stamp(call), job_ended_at(call, identity))
    return Journal(call.job_id, identity, facts)


class _Job:
    def __init__(self, call: Invocation, channels: Channels, sigterm: _Sigterm) -> None:
        uri = parse_uri(os.environ.get("DEVICE_URI", sys.argv[0]))
        settings = _settings(call, uri)
        self._model = settings.model if settings else None
        self._channels = channels
        self._reporter = Reporter(uri.place, with_drawer=os.environ.get("CONTENT_TYPE") == COMMANDS)
        file: BinaryIO
        if _is_unfiltered_text(call):
            from tillroll.cups.backend.late_filter import as_text

            file, raw, self._counts_pages = as_text(call), False, False
        else:
            file, raw, self._counts_pages = call.open(), _is_raw(call, channels, sigterm), call.path is not None
        self._copies_left = int(call.copies) if self._counts_pages and call.copies.isdecimal() else 1
        self._call, self._sigterm, self._uri, self._doubt = call, sigterm, uri, ""
        self._input = JobInput(file, self._copies_left)
        policy = _policy(call, uri, settings, raw=raw)
        if settings and not raw:
            _refuse_escpos_behind_a_document(call, settings)
        if channels.filter_said(FILTER_REDRAWS):
            policy = policy._replace(one_pulse=False)
        elif raw and settings and (redrawn := self._redrawn(file, settings)):
            self._input, self._copies_left, self._counts_pages, raw = JobInput(redrawn, 1), 1, False, False
            policy = policy._replace(raw=False)
        journal = _journal(call, settings)
        done = self._resume(journal, raw=raw)
        self._journal: Journal | RootHelper = journal
        self._learnt = LearntCapabilities(uri, self._model)
        self._session = Session(self._model, policy, done, self._learnt.known)
        self._connect: Callable[[], Transport] = lambda: open_link(uri, settings)
        if uri.kind == "virtual" and settings and os.geteuid() == 0:
            self._give_up_root(uri.path, settings, journal)
        elif uri.kind == "epos" and settings and os.geteuid() == 0:
            from tillroll.cups.backend.root_helper import confine_epos

            self._journal = confine_epos(settings, journal, done)
        self._runner = Runner(self._session, self._connect if uri.kind == "virtual" else Connector(self._connect))

    def _redrawn(self, file: BinaryIO, settings: Settings) -> BinaryIO | None:
        """A raw job in the model's own language, if the option Commands has it drawn."""
        call, sigterm = self._call, self._sigterm
        if not call.ppd.model_name or OWN_STREAM in call.options:
            return None

        def whole() -> Iterator[bytes]:
            return chunks_of(file) if call.path else self._input.preview(lambda: sigterm.came)

        def so_far() -> Iterator[bytes]:
            """A job that will pass does not wait for a pipe that has paused."""
            if call.path:
                return whole()
            while not sigterm.came and not self._input.waits:
                select.select([file], [], [], WAIT_SECONDS)
            return self._input.preview(lambda: sigterm.came or not select.select([file], [], [], WAIT_SECONDS)[0])

        if not is_for_redrawing(so_far, settings) or not next(whole(), b""):
            return None
        from tillroll.cups.backend.late_filter import redrawn

        if not call.path and not is_for_redrawing(whole, settings) and not sigterm.came:
            raise DocumentError("the job's files are in different printer languages; print each of them alone")
        stream = redrawn(call, whole())
        if sigterm.came:
            raise _Interrupted
        return stream

    def _resume(self, journal: Journal, *, raw: bool) -> Progress:
        """What an earlier run has done of this very job."""
        entry = journal.read()
        done, stream = entry.progress, self._input.preview(lambda: self._sigterm.came)
        if done.pages and not entry.fits(stream, Segments(self._model, raw=raw)):
            if self._sigterm.came:
                raise _Interrupted
            done = done._replace(pages=0)
        journal.resume(done)
        return done

    def _give_up_root(self, path: str, settings: Settings, journal: Journal) -> None:
        """Who to become depends on the folder, so the job stays unread until there is one."""
        from tillroll.cups.backend.root_helper import confine

        while not self._sigterm.came:
            try:
                self._journal, self._connect = confine(path, settings, journal, self._session.progress)
                return
            except LinkError as error:
                if "CLASS" in os.environ:
                    raise
                say("STATE", f"+{CONNECTING},offline-report")
                say("INFO", sentence(str(error)) + WAITING)
                time.sleep(1)
        raise _Interrupted

    def run(self) -> int:
        self._sigterm.then = self._session.cancel
        if self._sigterm.came:
            self._session.cancel()
        try:
            outcome = self._runner.run(self._tend)
        finally:
            self._sigterm.then = lambda: None
        progress = self._session.progress
        # The same signal may have ended the filters, and so the data.
        if self._sigterm.came and outcome in (Outcome.CANCELLED, Outcome.CUT_SHORT, Outcome.EMPTY):
            status, runs_again = _after_sigterm(self._call)
            if not runs_again:
                self._journal.remove()  # whoever restarts a cancelled job wants all of it
            say("INFO", f"The job will go on from page {progress.pages + 1}" if runs_again else "The job was cancelled")
            return status
        if outcome is Outcome.UNCONFIRMED and self._session.known.polls is False and (end := self._swallowed()):
            return end
        status = {
            Outcome.HELD: HOLD,
            Outcome.GAVE_UP: FAILED,
            Outcome.CUT_SHORT: CANCEL,
            Outcome.CANCELLED: CANCEL,
        }.get(outcome, OK)
        if status in (HOLD, FAILED):
            _skip_the_rest(self._call, self._sigterm)
        else:
            self._journal.remove()
        # A job keeps its last warning as its message, over any later INFO, so an earlier one would hide why it waits.
        # The queue shows the last line of any kind, which therefore names the battery too.
        if low_battery := battery_warning(self._session.monitor.battery):
            warn(sentence(low_battery))
        if outcome is Outcome.HELD:
            page, reason = progress.pages + 1, self._session.reason
            say("ERROR", f"The job is held at page {page}: {reason}. Release it to go on from there.")
        elif outcome is Outcome.GAVE_UP:
            say("INFO", f"{sentence(self._runner.obstacle or outcome.value)}; trying the next printer of the class")
        else:
            say(
                {Outcome.CUT_SHORT: "ERROR", Outcome.UNCONFIRMED: "WARNING"}.get(outcome, "INFO"),
                sentence("; ".join(filter(None, (outcome.value, low_battery, self._doubt)))),
            )
        return status

    def _swallowed(self) -> int | None:
        """Holds the whole job if the printer's silence turns out to be Secure Printing."""
        from tillroll.cups import secure_printing

        self._doubt = secure_printing.diagnose(self._uri, self._model)
        if self._doubt != secure_printing.PROVEN:
            return None
        self._journal.remove()
        device = secure_printing.device_for_setup(self._uri)
        setup = f"sudo tillroll setup -d {os.environ.get('PRINTER', 'QUEUE')} --device {device}"
        say("ERROR", f"The job is held: {self._doubt}. Run `{setup}`, and release the job.")
        return HOLD

    def _input_waits(self) -> bool:
        return not self._session.segments.ended and self._input.waits

    def _tend(self) -> None:
        if TETHER in self._call.options:
            from tillroll.cups.client.tether import is_let_go

            if is_let_go(self._call.options[TETHER]):
                self._session.cancel()
        segments = self._session.segments
        ahead_bytes = READ_AHEAD_BYTES if self._session.done_bytes or self._runner.obstacle else FIRST_READ_BYTES
        if segments.waiting_bytes < ahead_bytes and not self._session.cancelling and self._input_waits():
            if data := self._input.read(ahead_bytes):
                segments.feed(data)
            else:
                self._end_of_copy()
        wants_more = segments.waiting_bytes < ahead_bytes and not (self._session.cancelling or segments.ended)
        self._runner.input_fd = self._input.fd if wants_more else None
        self._journal.keep(self._session.progress, self._input.digest)
        self._learnt.keep(self._session.known)
        self._reporter.update(self._runner)
        self._serve_channels()

    def _serve_channels(self) -> None:
        self._channels.serve(
            self._runner, self._model.device_id if self._model else "", input_waits=self._input_waits()
        )

    def _end_of_copy(self) -> None:
        self._copies_left -= 1
        if self._counts_pages:
            say("PAGE", "1 1")
        if self._copies_left > 0:
            self._input.rewind()
        else:
            self._serve_channels()
            self._session.end_of_job(whole=self._channels.unfinished_filters <= 0)
