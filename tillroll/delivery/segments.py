"""Cuts a job's stream into segments, and the segments into parts that can each be sent again."""

from collections import deque
from typing import NamedTuple

from tillroll.dialects import effects
from tillroll.dialects.driver import Driver
from tillroll.dialects.effects import Effect
from tillroll.dialects.parser import Parser
from tillroll.errors import StreamError
from tillroll.models import Model

PAGE, PULSE = "page", "pulse"
ENDING = "ending"  # the feed and the cut after a page's last ink, which can be made again without the page
TO_MARK = "feed_to_mark"  # the name of that segment, whatever the dialect's command is called
LONGEST_SEGMENT_BYTES = 2800  # none of our commands is longer
PIECE_BYTES = 512
NARROWEST_ROW_BYTES = 48  # to guess the paper in bytes that cannot be read


class Progress(NamedTuple):
    pages: int = 0  # confirmed
    pulses: int = 0  # sent


NOTHING_DONE = Progress()


class Segment(NamedTuple):
    """A command, or a piece of a long one."""

    data: bytes
    name: str  # the command's function, or "opaque" once the commands can no longer be told apart for sure
    role: str = ""
    dots: int = 0
    opens: str | None = None  # the kind of part that begins here
    may_precede: bool = True  # a request may go before it
    rest_bytes: int = 0  # of its command, in the segments that follow
    least_dots: int = 0


class Segments:
    """A raw job is one part, because only our own streams promise that a page depends on nothing before it."""

    def __init__(
        self, model: Model | None, *, raw: bool, done: Progress = NOTHING_DONE, one_pulse: bool = False
    ) -> None:
        self.waiting: deque[Segment] = deque()
        self.raw = raw
        self.ended = False
        self.ends_in_a_command = False
        self.is_unsure = model is None  # where its commands begin and end, or whether the printer listens
        self.total_bytes = 0
        self.waiting_bytes = 0
        self._driver = model.driver if model else None
        self.not_twice = self._driver.not_twice if self._driver else Driver.not_twice
        self._parser = Parser(model.language_with_others if raw else model.language) if model else None
        self._part: str | None = None
        self._previous = Segment(b"", "")
        self._meter = effects.PaperMeter([rows for _, rows in model.driver.cells], model.feed_steps) if model else None
        self._to_mark = model.driver.feed_to_mark() if model and model.feeds_to_mark else b""
        self._is_shut = False
        self._reset: tuple[bytes, str] | None = None  # its bytes and name, until the next command says what it is for
        self._feeds: list[Segment] = []  # which are inside the page if more ink follows
        self._pages_to_skip, self._pulses_to_skip = done
        self._one_pulse = one_pulse
        self._pulses_seen: list[bytes] = []  # an internal buzzer's is another than the drawer's

    def feed(self, data: bytes) -> None:
        self.total_bytes += len(data)
        parser, driver = self._parser, self._driver
        if not parser or not driver or not self._meter:
            self._add(data, "opaque", Effect(dots=len(data) // NARROWEST_ROW_BYTES))
            return
        parser.feed(data)
        while True:
            try:
                item = parser.next()
            except StreamError as error:
                self.is_unsure = True
                self._add(parser.skip(error.length), "opaque", Effect())
                continue
            if item is None:
                return
            effect = self._meter.measure(item.name, item.values, driver.effect(item.name, item.values))
            self.is_unsure |= effect.role == effects.MUTES
            if self.is_unsure:  # read on as a printer would, for a guess at the paper and at where to stop
                self._add(item.raw, "opaque", Effect(dots=effect.dots))
            elif self.raw or item.raw != driver.dialect.checkpoint:  # ours only makes a job, and every job asks anyway
                self._add(item.raw, TO_MARK if item.raw == self._to_mark else item.name, effect)

    def end(self) -> None:
        self.ended = True
        self._release_reset(effects.START)
        self._release_feeds(ENDING)
        if self._parser and self._parser.waiting:
            self.ends_in_a_command = True
            if self.raw:
                rest = self._parser.skip(self._parser.waiting)
                self._add(rest, "opaque", Effect(dots=len(rest) // NARROWEST_ROW_BYTES))

    @property
    def takes_a_request(self) -> bool:
        """Whether one may follow what has been read so far, whatever comes next."""
        if self.ended:
            return not (self.raw and self.ends_in_a_command)
        return not self._is_shut and self._previous.name != "opaque" and self._previous.role != effects.WAITS

    def is_only(self, *roles: str) -> bool:
        return self.ended and all(segment.role in roles for segment in self.waiting)

    def take(self) -> Segment:
        self.waiting_bytes -= len(self.waiting[0].data)
        return self.waiting.popleft()

    def put_back(self, segments: list[Segment]) -> None:
        self.waiting_bytes += sum(len(segment.data) for segment in segments)
        self.waiting.extendleft(reversed(segments))

    def find_mark_next(self) -> None:
        """Put a feed to the mark, as a part of its own, before all that waits."""
        self.put_back([Segment(self._to_mark, TO_MARK, effects.FEED, effects.MARK_SEARCH_DOTS, ENDING)])

    def append(self, data: bytes) -> None:
        """Add whole commands of our own as a last part."""
        self.waiting_bytes += len(data)
        self.waiting.append(Segment(data, "ending", effects.CUT, effects.CUT_DOTS, ENDING))

    def _add(self, data: bytes, name: str, effect: Effect) -> None:
        """A reset begins a page. A pair is the driver's `end_job`, which belongs to the last page's ending."""
        is_reset = effect.role == effects.START and not self.raw
        if is_reset and not self._reset:
            self._reset = data, name
            return
        self._release_reset(effects.FEED if is_reset else effects.START)
        self._place(data, name, Effect(effects.FEED) if is_reset else effect)

    def _release_reset(self, role: str) -> None:
        if self._reset:
            self._place(*self._reset, Effect(role))
            self._reset = None

    def _place(self, data: bytes, name: str, effect: Effect) -> None:
        previous, role = self._previous, effect.role
        prints_line = previous.role == effects.WAITS or previous.name == "text"
        joined = role == effects.FOLLOWS or (previous.role == effects.WAITS and role != effects.WAITS)
        shut = joined or "opaque" in (name, previous.name) or previous.name in ("enter_smart_card", "smart_card_data")
        shut |= self._is_shut
        self._is_shut = self._is_shut if effect.shuts_out_requests is None else effect.shuts_out_requests
        segment = Segment(data, name, "" if prints_line and role == effects.FEED else role, effect.dots, None, not shut)
        self._previous = segment = segment._replace(least_dots=effect.least_dots)
        if self.raw:
            self._keep(segment, None if self._part else PAGE)
        elif segment.role == effects.FEED and self._part == PAGE:
            self._feeds.append(segment)
        else:
            opens = {effects.START: PAGE, effects.PULSE: PULSE}.get(role)
            self._release_feeds(ENDING if opens or role == effects.CUT else None)
            if not opens and (self._part in (None, PULSE) or (role == effects.CUT and self._part == PAGE)):
                opens = ENDING
            self._keep(segment, opens)

    def _release_feeds(self, opens: str | None) -> None:
        for index, segment in enumerate(self._feeds):
            self._keep(segment, None if index else opens)
        self._feeds.clear()

    def _keep(self, segment: Segment, opens: str | None) -> None:
        self._part = opens or self._part
        if segment.role == effects.PULSE:
            if self._one_pulse and segment.data in self._pulses_seen:
                return
            self._pulses_seen.append(segment.data)
            if len(self._pulses_seen) <= self._pulses_to_skip:
                return
        if opens == PAGE:
            self._pages_to_skip -= 1
        if self._pages_to_skip > 0 or (self._pages_to_skip == 0 and self._part == PAGE):
            return
        data, size = segment.data, len(segment.data)
        self.waiting_bytes += size
        if size <= LONGEST_SEGMENT_BYTES:
            self.waiting.append(segment._replace(opens=opens))
            return
        for start in range(0, size, PIECE_BYTES):
            end = min(size, start + PIECE_BYTES)
            dots = segment.dots * end // size - segment.dots * start // size
            rest_bytes = size - end if self._parser else 0
            first = not start
            self.waiting.append(
                Segment(
                    data[start:end],
                    segment.name,
                    segment.role,
                    dots,
                    opens if first else None,
                    segment.may_precede and first,
                    rest_bytes,
                )
            )
