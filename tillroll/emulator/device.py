"""A virtual printer in time: its line, buffer, motor and faults. It has no I/O and no clock of its own."""

import math
import random
import re
from collections import deque
from collections.abc import Mapping

from tillroll.dialects.effects import CUT
from tillroll.dialects.parser import Item
from tillroll.emulator.behaviour import Behaviour
from tillroll.emulator.buffered_parser import BufferedParser
from tillroll.emulator.mobile import Mobile
from tillroll.emulator.motor import Motor
from tillroll.emulator.paper import Paper
from tillroll.emulator.printers import interpreter_for
from tillroll.errors import StreamError
from tillroll.models import Model
from tillroll.models.status import (
    COVER_OPEN,
    CUTTER_JAM,
    FAULTS,
    HEAD_ERROR,
    NO_MARK,
    NO_UPPER_MARK,
    OFFLINE,
    PAPER_OUT,
    Conditions,
)

__all__ = ["Behaviour", "Device"]

RESTART_SECONDS = 1.0  # after a brown-out
QUERIES = ("status", "battery_status", "model_id", "padding")
REALTIME_PULSE = re.compile(rb"\x10\x14\x01([\x00\x01][\x01-\x08])")  # DLE DC4 1, the pin and the time


class Device:
    def __init__(self, model: Model, behaviour: Behaviour | None = None, seed: int = 0) -> None:
        self.model = model
        # With no real-time request, a printer that held its data could never say why.
        self.behaviour = behaviour or Behaviour(holds_data=bool(model.language.poll))
        self.paper = Paper.of(model)
        self.engine = interpreter_for(model, self.paper, strict=self.behaviour.strict)
        self.errors: list[StreamError] = []
        self.dropped_bytes = 0  # that overflowed the buffer
        self.discards = 0  # commands that a fault threw away, in whole or in part
        self.roll_ends: list[int] = []  # the rows of `paper` before which a roll ended
        self.power_cycles = 0
        self.asleep = False
        self.conditions: set[str] = set()
        self._random = random.Random(seed)
        self._poll = re.compile(self.engine.REALTIME_REQUEST)
        self._pulses_on_arrival = "realtime_function" in self.engine.language.commands
        self._sensors = {condition for layout in model.poll_layouts for condition in layout.bits}
        self._motor = Motor(self.paper)
        self._roll_ends_at: int | None = None
        self._now = self._line_free_at = 0.0
        self._worked_until: float | None = None
        self._deaf_until = self._off_until = -math.inf
        self._wait_seconds = 0.0  # for the head to cool, or for another till's receipt
        self._cooling = self._automatic_status = False
        self._hot_rows = self._page_rows = 0
        self._announced: Conditions | None = None
        self._replies = bytearray()
        self.forget()

    def forget(self) -> None:
        """Throw away all that has not been printed."""
        self._motor.abandon()
        self._parser = BufferedParser(self.engine.language, self.behaviour)
        self._queue: deque[Item] = deque()
        self._queued_bytes = 0
        self._tail = b""

    @property
    def printed_rows(self) -> int:
        """While the motor runs, `paper` already shows the rest of its command."""
        return self._motor.row

    # What a person can do to it

    def load_paper(self, length_mm: float | None = None) -> None:
        """Put in a roll that ends after this length, or never."""
        self._roll_ends_at = None if length_mm is None else self._motor.row + self.model.to_dots(length_mm)
        if length_mm == 0:
            self._end_roll()
        else:
            self.conditions.discard(PAPER_OUT)

    def pull_paper(self, length_mm: float) -> None:
        """By hand, as whoever loads a roll does."""
        self._motor.pause()
        self.paper.feed(self.model.to_dots(length_mm))

    def power_cycle(self) -> None:
        self.forget()
        self._replies.clear()
        self.engine.power_on()
        self.engine.reports_changes = self._automatic_status = self._cooling = False
        self._wait_seconds = self._page_rows = 0
        self.power_cycles += 1

    def keep_busy(self, seconds: float) -> None:
        """As with another till's receipt, which is not drawn: it is on-line, and everything in order waits."""
        self._wait_seconds += seconds

    def swipe(self, tracks: Mapping[int, str]) -> None:
        if isinstance(self.engine, Mobile):
            self._replies += self.engine.swipe(tracks)

    def take_paper(self) -> Paper:
        """Tear off what has been printed."""
        self._motor.pause()
        taken, self.paper = self.paper, Paper.of(self.model, self.paper.mark_pitch_dots)
        self.paper.is_plain = taken.is_plain
        self.engine.paper = self._motor.paper = self.paper
        self.roll_ends = []
        if self._roll_ends_at is not None:
            self._roll_ends_at -= taken.row
        return taken

    # The line

    @property
    def idle(self) -> bool:
        return not (self._queue or self._motor.owed_rows or self._wait_seconds)

    @property
    def reachable(self) -> bool:
        return self.behaviour.connected and self._now >= self._off_until

    def host_closed(self) -> None:
        if self.behaviour.drops_on_close:
            self.forget()

    def end_of_stream(self) -> None:
        """Record an error if the host has stopped inside a command. Like a printer, go on waiting for the rest."""
        try:
            self._parser.finish()
        except StreamError as error:
            if not any(known.offset == error.offset for known in self.errors):
                self.errors.append(error)

    def _buffer_room(self) -> int:
        if not self.behaviour.buffer_bytes:
            return 1 << 16
        # A command that is longer than the buffer is used up as it arrives.
        used = 0 if self.idle and not self._stopped else self._queued_bytes + self._parser.waiting
        return max(0, self.behaviour.buffer_bytes - used)

    def room(self, now: float) -> int:
        """How many bytes the line can deliver by `now`."""
        room = self._buffer_room() if self.behaviour.flow_control and self.reachable else 1 << 16
        if self.behaviour.stalled:
            room = 0
        if self.behaviour.baud:
            self._line_free_at = max(self._line_free_at, now - 0.05)  # an idle line saves up no time
            room = min(room, int((now - self._line_free_at) * self.behaviour.baud / 10))
        return room

    def receive(self, data: bytes, now: float) -> None:
        if self.behaviour.baud:
            self._line_free_at += len(data) * 10 / self.behaviour.baud
        if self.asleep and data:
            self.asleep, self._deaf_until = False, now + self.behaviour.wake_seconds
        self._work(now)
        if now < self._deaf_until or not self.reachable or not data:
            return
        seen, start = self._tail + data, len(self._tail)
        self._tail = seen[-4:]
        self._answer_polls(seen[max(0, start - 2) :])
        for pulse in REALTIME_PULSE.finditer(seen) if self._pulses_on_arrival else ():
            self._store(seen[start : pulse.end()])
            self.engine.execute(Item(self._parser.offset, "realtime_function", pulse[0], (1, pulse[1])))
            start = pulse.end()
        self._store(seen[start:])

    def receive_from_inside(self, commands: bytes, now: float) -> None:
        """From a service of the printer's own, which needs no cable and has its own buffer."""
        self._work(now)
        self._parse(commands)

    def advance(self, now: float) -> bytes:
        """Let time pass, and return what the printer has sent."""
        if self._random.random() < (now - self._now) * self.behaviour.noise_bytes_s:
            self._replies += self._random.randbytes(1)
        self._work(now)
        replies, self._replies = bytes(self._replies), bytearray()
        is_mute = self.behaviour.silent or (self.behaviour.mute_when_empty and PAPER_OUT in self.conditions)
        return b"" if is_mute or not self.reachable else replies

    # Inside

    @property
    def _faulty(self) -> bool:
        return bool(self.conditions & FAULTS)

    @property
    def _stopped(self) -> bool:
        return self._faulty or self.behaviour.button_held

    def reported(self) -> Conditions:
        conditions = set(self.conditions)
        if self._cooling and HEAD_ERROR in self._sensors:
            conditions.add(HEAD_ERROR)
        if conditions & FAULTS or self.behaviour.button_held:
            conditions.add(OFFLINE)
        if not self.paper.shows_mark(self._motor.row):
            conditions |= self._sensors & {NO_MARK, NO_UPPER_MARK}
        if COVER_OPEN in conditions and COVER_OPEN not in self._sensors:
            conditions.add(PAPER_OUT)  # opening the cover lifts the paper off its sensor
        return frozenset(conditions)

    def _announce(self) -> None:
        """Send automatic status, if it is on and something has changed."""
        if self._automatic_status != self.behaviour.automatic_status:
            self.engine.reports_changes = self._automatic_status = self.behaviour.automatic_status
            self._announced = None
        if self.engine.reports_changes and (conditions := self.reported()) != self._announced:
            self.engine.conditions = self._announced = conditions
            self._replies += self.engine.report()

    def _answer_polls(self, data: bytes) -> None:
        """Real-time requests are answered on arrival, even inside another command."""
        if self.model.language.poll and not (self.behaviour.mute_when_open and COVER_OPEN in self.conditions):
            for match in self._poll.finditer(data):
                self.engine.conditions = self.reported()
                self._replies += self.engine.answer_poll(match[1])

    def _store(self, data: bytes) -> None:
        while data and self.reachable:
            room = self._buffer_room()
            if not room and not self.behaviour.flow_control:
                self.dropped_bytes += len(data)
                return
            self._parse(data[: room or None])
            data = data[room:] if room else b""
            self._work(self._now)

    def _parse(self, data: bytes) -> None:
        self._parser.feed(data)
        while True:
            try:
                item = self._parser.next()
            except StreamError as error:
                self.errors.append(error)
                self._parser.skip(error.length)
                continue
            if item is None:
                return
            has_run = item.name == "realtime_function" and REALTIME_PULSE.match(item.raw)
            if item.name == "status" and self.behaviour.answers_at_once:
                self.engine.conditions = self.reported()
                self._replies += self.engine.execute(item)
            elif item.name != "realtime_status" and not has_run:
                self._queue.append(item)
                self._queued_bytes += len(item.raw)

    def _work(self, now: float) -> None:
        self._now = now
        seconds = 0.0 if self._worked_until is None else max(0.0, now - self._worked_until)
        while True:
            self._announce()
            if self._wait_seconds:
                waited = min(seconds, self._wait_seconds)
                seconds, self._wait_seconds = seconds - waited, self._wait_seconds - waited
                if self._wait_seconds:
                    self._motor.pause()
                    break
                self._cooling = False
            elif self._stopped:
                self._work_off_line()
                break
            elif self._motor.owed_rows:
                spent = self._turn(seconds)
                if spent is None:
                    self._worked_until = now - seconds  # part of a row
                    return
                seconds = max(0.0, seconds - spent)
            elif self._queue:
                self._execute(self._next_item())
            else:
                break
        self._worked_until = now

    def _next_item(self) -> Item:
        self._queued_bytes -= len(self._queue[0].raw)
        return self._queue.popleft()

    def _work_off_line(self) -> None:
        holds = self.behaviour.holds_data or self.engine.STOPS_OFFLINE or not self._faulty
        if holds:
            self._motor.pause()
        elif self._motor.owed_rows:
            self._motor.abandon()
            self.discards += 1
        if self._motor.owed_rows or self.engine.STOPS_OFFLINE:
            return
        while self._queue and (not holds or self._queue[0].name in QUERIES):
            item = self._next_item()
            if item.name in QUERIES:
                self._execute(item)
            else:
                self.discards += 1

    def _turn(self, seconds: float) -> float | None:
        """Print up to the next thing that happens, and return the time taken. None if there is no time for a row."""
        behaviour, motor = self.behaviour, self._motor
        motor.resume()
        roll_rows = math.inf if self._roll_ends_at is None else self._roll_ends_at - motor.row
        cool_rows = (behaviour.cools_after_rows or math.inf) - self._hot_rows
        power_rows = (behaviour.browns_out_at_row or math.inf) - self._page_rows
        if roll_rows <= 0:
            self._end_roll()
        elif power_rows <= 0:
            self.power_cycle()
            self._off_until = self._now + RESTART_SECONDS
        elif cool_rows <= 0:
            self._hot_rows, self._wait_seconds = 0, behaviour.cooling_seconds
            self._cooling = bool(self._wait_seconds)
        else:
            rows_s = behaviour.speed_mm_s * self.model.dots_per_mm
            time_rows = seconds * rows_s + 1e-6 if rows_s else math.inf
            rows = int(min(motor.owed_rows, roll_rows, cool_rows, power_rows, time_rows))
            motor.owed_rows -= rows
            self._hot_rows += rows
            self._page_rows += rows
            return None if not rows else rows / rows_s if rows_s else 0.0
        return 0.0

    def _end_roll(self) -> None:
        if PAPER_OUT not in self.conditions:
            self.roll_ends.append(self._motor.row)
        self.conditions.add(PAPER_OUT)

    def _execute(self, item: Item) -> None:
        if self.behaviour.jam_next_cut and self.model.driver.effect(item.name, item.values).role == CUT:
            self.behaviour.jam_next_cut = False
            self.conditions.add(CUTTER_JAM)
            return
        if item.name == "status" and self.behaviour.clone != "off":
            if self.behaviour.clone == "ignores":
                return
            item = item._replace(name="text", values=(item.raw[1:2],))
        if item.name == "initialize":
            self._page_rows = 0
        self.engine.conditions = self._announced = self.reported()
        self._motor.before_command()
        try:
            self._replies += self.engine.execute(item)
        except StreamError as error:
            self.errors.append(error)
        self._motor.after_command()
