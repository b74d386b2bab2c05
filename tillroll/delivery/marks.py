"""Watches a feed to the black mark, to tell marked paper from plain.

No Woosim or Star SM says that a search has failed, and its sensor reads "not found" at rest too, wherever the paper
stops past the mark. So the sensor is polled quickly while the paper moves. A mark is about 4 mm long, and takes 30 ms
to pass it at the top speed of a portable printer.
"""

POLL_SECONDS = 0.01
MOST_OPEN_POLLS = 10  # enough to keep that rate over Bluetooth
LONGEST_POLLING_SECONDS = 10.0  # polls may take room in the printer's buffer
SHORTEST_MISS_SECONDS = 0.3  # a search that ends sooner has not gone far enough to have given up
LONGEST_GAP_SECONDS = 0.25  # between answers. After a longer one, the sensor was not really watched.
MOST_MISSES = 2  # in a row. One may be bad luck with the polls.
NO_MARK_FOUND = "no black mark was found; load marked paper, or print with MediaType=Continuous"


class MarkSearch:
    def __init__(self) -> None:
        self.is_on = False  # a feed to the mark has been sent, and the sensor has not seen one since
        self.misses = 0
        self._seconds = self._gap_seconds = 0.0
        self._was_watched = True

    @property
    def wants_polls(self) -> bool:
        return self.is_on and self._seconds < LONGEST_POLLING_SECONDS

    @property
    def has_failed(self) -> bool:
        return self.misses >= MOST_MISSES

    def begin(self) -> None:
        self.is_on, self._seconds, self._gap_seconds, self._was_watched = True, 0.0, 0.0, True

    def run(self, seconds: float) -> None:
        """The motor has had this long."""
        self._seconds += seconds
        self._gap_seconds += seconds
        self._was_watched &= self._gap_seconds < LONGEST_GAP_SECONDS or not self.wants_polls

    def read(self, *, found: bool) -> None:
        self._gap_seconds = 0.0
        if found and self.is_on:
            self.is_on, self.misses = False, 0

    def end(self) -> bool:
        """The paper has stopped. Return whether it has passed no mark."""
        missed = self.is_on and self._was_watched and self._seconds >= SHORTEST_MISS_SECONDS
        self.is_on = False
        self.misses += missed
        return missed

    def roll_ended(self) -> None:
        """The search may go on with the next roll."""
        if self.is_on:
            self.end()
            self.begin()
