"""A virtual printer in time: its line, buffer, motor and faults. It has no I/O and no clock of its own."""

import math
import random
import re
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

from tillroll.dialects.parser import Item, Parser
from tillroll.emulator.mobile import Mobile
from tillroll.emulator.paper import Paper
from tillroll.emulator.printers import interpreter_for
from tillroll.errors import StreamError
from tillroll.link.script import CUTS
from tillroll.models import Model
from tillroll.models.status import COVER_OPEN, CUTTER_JAM, FAULTS, OFFLINE, PAPER_OUT, Conditions

WAKE_SECONDS = 1.0
QUERIES = ("status", "battery_status", "model_id", "padding")


@dataclass
class Behaviour:
    """How the printer behaves. 0 means no limit. Every field may change while it runs."""

    baud: int = 0
    speed_mm_s: float = 0
    buffer_bytes: int = 0
    flow_control: bool = True  # without it, what overflows the buffer is dropped
    # No manual says what becomes of buffered data in a fault, so the emulator can do either.
    holds_data: bool = True
    silent: bool = False
    noise_bytes_s: float = 0
    connected: bool = True
    jam_next_cut: bool = False
    strict: bool = False  # takes only what our encoder may send; fixed once the device is made


class Device:
    def __init__(self, model: Model, behaviour: Behaviour | None = None, seed: int = 0) -> None:
        self.model = model
        # With no real-time request, a printer that held its data could never say why.
        self.behaviour = behaviour or Behaviour(holds_data=bool(model.language.poll))
        self.paper = Paper.of(model)
        self.engine = interpreter_for(model, self.paper, strict=self.behaviour.strict)
        self.errors: list[StreamError] = []
        self.dropped_bytes = 0
        self.asleep = False
        self.conditions: set[str] = set()
        self._random = random.Random(seed)
        self._poll = re.compile(self.engine.REALTIME_REQUEST)
        self._roll_ends_at: int | None = None
        self._now = self._line_free_at = self._motor_free_at = 0.0
        self._deaf_until = -math.inf
        self._replies = bytearray()
        self._forget()

    def _forget(self) -> None:
        self._parser = Parser(self.engine.language)
        self._queue: deque[Item] = deque()
        self._queued_bytes = 0
        self._tail = b""

    # What a person can do to it

    def load_paper(self, length_mm: float | None = None) -> None:
        """Put in a roll that ends after this length, or never."""
        self._roll_ends_at = None if length_mm is None else self.paper.row + self.model.to_dots(length_mm)
        if length_mm == 0:
            self.conditions.add(PAPER_OUT)
        else:
            self.conditions.discard(PAPER_OUT)

    def power_cycle(self) -> None:
        self._forget()
        self._replies.clear()
        self.engine.initialize()

    def swipe(self, tracks: Mapping[int, str]) -> None:
        if isinstance(self.engine, Mobile):
            self._replies += self.engine.swipe(tracks)

    def take_paper(self) -> Paper:
        """Tear off what has been printed."""
        taken, self.paper = self.paper, Paper.of(self.model, self.paper.mark_pitch_dots)
        self.engine.paper = self.paper
        if self._roll_ends_at is not None:
            self._roll_ends_at -= taken.row
        return taken

    # The line

    @property
    def idle(self) -> bool:
        return not self._queue and self._motor_free_at <= self._now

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
        used = 0 if self.idle and not self._faulty else self._queued_bytes + self._parser.waiting
        return max(0, self.behaviour.buffer_bytes - used)

    def room(self, now: float) -> int:
        """How many bytes the line can deliver by `now`."""
        room = self._buffer_room() if self.behaviour.flow_control else 1 << 16
        if self.behaviour.baud:
            self._line_free_at = max(self._line_free_at, now - 0.05)  # an idle line saves up no time
            room = min(room, int((now - self._line_free_at) * self.behaviour.baud / 10))
        return room

    def receive(self, data: bytes, now: float) -> None:
        if self.behaviour.baud:
            self._line_free_at += len(data) * 10 / self.behaviour.baud
        if self.asleep and data:
            self.asleep, self._deaf_until = False, now + WAKE_SECONDS
        if now < self._deaf_until or not self.behaviour.connected:
            return
        self._answer_polls(data)
        while data:
            self._work(now)
            room = self._buffer_room()
            if not room and not self.behaviour.flow_control:
                self.dropped_bytes += len(data)
                return
            self._parse(data[: room or None])
            data = data[room:] if room else b""
        self._work(now)

    def advance(self, now: float) -> bytes:
        """Let time pass, and return what the printer has sent."""
        if self._random.random() < (now - self._now) * self.behaviour.noise_bytes_s:
            self._replies += self._random.randbytes(1)
        self._work(now)
        replies, self._replies = bytes(self._replies), bytearray()
        return b"" if self.behaviour.silent or not self.behaviour.connected else replies

    # Inside

    @property
    def _faulty(self) -> bool:
        return bool(self.conditions & FAULTS)

    def _reported(self) -> Conditions:
        conditions = set(self.conditions)
        if self._faulty:
            conditions.add(OFFLINE)
        if COVER_OPEN in conditions and not any(COVER_OPEN in layout.bits for layout in self.model.poll_layouts):
            conditions.add(PAPER_OUT)  # opening the cover lifts the paper off its sensor
        return frozenset(conditions)

    def _answer_polls(self, data: bytes) -> None:
        """Real-time requests are answered on arrival, even inside another command."""
        if self.model.language.poll:
            layouts = self.model.poll_layouts
            for match in self._poll.finditer(self._tail + data):
                self._replies.append(layouts[(match[1][0] - 1) % len(layouts)].encode(self._reported()))
            self._tail = (self._tail + data)[-2:]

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
            if item.name != "realtime_status":
                self._queue.append(item)
                self._queued_bytes += len(item.raw)

    def _work(self, now: float) -> None:
        self._motor_free_at = max(self._motor_free_at, self._now)
        self._now = now
        while self._queue and self._motor_free_at <= now:
            item = self._queue[0]
            if self._faulty and (self.engine.STOPS_OFFLINE or (self.behaviour.holds_data and item.name not in QUERIES)):
                return
            self._queued_bytes -= len(self._queue.popleft().raw)
            if not self._faulty or item.name in QUERIES:
                self._execute(item)

    def _execute(self, item: Item) -> None:
        if item.name in CUTS and self.behaviour.jam_next_cut:
            self.behaviour.jam_next_cut = False
            self.conditions.add(CUTTER_JAM)
            return
        before = self.paper.row
        self.engine.conditions = self._reported()
        try:
            self._replies += self.engine.execute(item)
        except StreamError as error:
            self.errors.append(error)
        if self._roll_ends_at is not None and self.paper.row > self._roll_ends_at:
            self.paper.end_at(self._roll_ends_at)
            self.conditions.add(PAPER_OUT)
        if self.behaviour.speed_mm_s:
            self._motor_free_at += (self.paper.row - before) / self.model.dots_per_mm / self.behaviour.speed_mm_s
