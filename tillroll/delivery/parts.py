"""How far a job has got: the parts that have been sent, and are not yet known to be on paper."""

from collections import deque

from tillroll.delivery.policy import MOST_TRIES
from tillroll.delivery.segments import PAGE, Progress, Segment, Segments
from tillroll.dialects import effects


class Parts:
    def __init__(self, segments: Segments, done: Progress) -> None:
        self.progress = done
        self.sent_bytes = 0
        self.failures = 0  # of the first part
        self.is_torn = False  # a spoilt page is on the paper
        self.is_uncut = False
        self.last: Segment | None = None
        self._segments = segments
        self._parts: deque[list[Segment]] = deque()
        self._ends: deque[int] = deque()  # for each, the serial number of its last segment

    def __bool__(self) -> bool:
        return bool(self._parts)

    @property
    def has_ink(self) -> bool:
        return any(part[0].opens == PAGE and any(segment.dots for segment in part) for part in self._parts)

    def has(self, name: str) -> bool:
        return any(segment.name == name for part in self._parts for segment in part)

    @property
    def is_exhausted(self) -> bool:
        return self.failures >= MOST_TRIES

    @property
    def may_repeat(self) -> bool:
        opaque = b"".join(segment.data for segment in self._segments.waiting if segment.name in ("opaque", "download"))
        return not any(command in opaque for command in self._segments.not_twice)

    @property
    def only_asks(self) -> bool:
        return not self._segments.raw and not self.sent_bytes and self._segments.is_only()

    @property
    def is_urgent(self) -> bool:
        """A job of real-time commands alone, which the printer obeys in a fault too."""
        return (
            bool(self._segments.waiting)
            and not self.sent_bytes
            and self._segments.is_only(effects.AT_ONCE, effects.POLL)
        )

    @property
    def part_is_sent(self) -> bool:
        return bool(self._segments.waiting[0].opens) if self._segments.waiting else self._segments.ended

    @property
    def at_a_boundary(self) -> bool:
        """Whether a request may go now."""
        segments = self._segments.waiting
        return segments[0].may_precede if segments else not self.last or self._segments.takes_a_request

    def add(self, segment: Segment, serial: int) -> None:
        if segment.opens or not self._parts:
            self._parts.append([])
            self._ends.append(serial)
        self._parts[-1].append(segment)
        self._ends[-1], self.last = serial, segment
        self.sent_bytes += len(segment.data)
        self.is_uncut |= bool(segment.dots)
        if segment.role == effects.PULSE:
            self.progress = self.progress._replace(pulses=self.progress.pulses + 1)

    def retire(self, serial: int, *, last_is_whole: bool) -> None:
        """The segments up to this one are on paper."""
        while self._parts and self._ends[0] <= serial and (last_is_whole or len(self._parts) > 1):
            part = self._parts.popleft()
            self._ends.popleft()
            self.progress = self.progress._replace(pages=self.progress.pages + (part[0].opens == PAGE))
            self.is_uncut &= bool(self._parts) or all(segment.role != effects.CUT for segment in part)
            self.failures = 0

    def put_back(self) -> None:
        """They may not have reached the paper. A pulse is never sent again."""
        self.is_torn |= self.has_ink
        again: list[Segment] = []
        for part in self._parts:
            self.sent_bytes -= sum(len(segment.data) for segment in part)
            if kept := [segment for segment in part if segment.role not in (effects.PULSE, effects.AT_ONCE)]:
                again += [kept[0]._replace(opens=part[0].opens), *kept[1:]]
        self.failures += any(segment.dots for segment in again)
        self._segments.put_back(again)
        self._parts.clear()
        self._ends.clear()
        self.last = None
