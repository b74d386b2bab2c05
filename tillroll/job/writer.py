"""Puts pages into a job: copies, feeds, marks, cuts and the drawer.

Every page begins with the dialect's `start` and depends on nothing before it. The backend finds
pages by that command, and can send one again after a fault. A job ends with the driver's `end_job`.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from tillroll.imaging.page import check_page_count
from tillroll.job.body import Body
from tillroll.job.settings import Settings
from tillroll.scratch import scratch_file

BELOW_LOGO_MM = 2  # Trim takes away the page's own top margin


def drawer_pulse(settings: Settings) -> bytes:
    return settings.model.driver.pulse(int(settings.chosen["PulsePin"]), int(settings.chosen["PulseLength"]))


def buzz(settings: Settings) -> bytes:
    return settings.model.driver.buzz(int(settings.chosen["PulsePin"]))


def _is_partial(settings: Settings) -> bool:
    return settings.chosen["CutType"] == "Partial"


def feed_out(settings: Settings, feed_dots: int, *, cut: bool) -> bytes:
    """Brings the last ink past the blade or the tear bar."""
    driver = settings.model.driver
    return driver.feed_and_cut(feed_dots, partial=_is_partial(settings)) if cut else driver.feed_out(feed_dots)


def feed_alone(settings: Settings, dots: int) -> bytes:
    return settings.model.driver.between_pages(settings.model.feed(dots))


def in_our_units(settings: Settings, feed: bytes) -> bytes:
    """For a feed or a cut that follows no page."""
    driver = settings.model.driver
    return driver.set_units() + feed + driver.restore_units()


def _cut_here(settings: Settings) -> bytes:
    return settings.model.driver.cut(partial=_is_partial(settings)) if settings.cuts else b""


def _signals(settings: Settings, when: str) -> bytes:
    pulse = drawer_pulse(settings) if settings.chosen["Drawer"] == when else b""
    return pulse + (buzz(settings) if settings.chosen["Buzzer"] == when else b"")


def _logo(settings: Settings) -> bytes:
    if (number := settings.chosen["Logo"]) == "None":
        return b""
    model = settings.model
    return model.language.commands["print_logo"](int(number) - 1) + model.feed(model.to_dots(BELOW_LOGO_MM))


def tear_off(settings: Settings) -> bytes:
    """Ends a page that was interrupted, so that the next one starts on paper of its own. It follows a reset."""
    return _tear_off(settings) + settings.model.driver.restore_units()


def _tear_off(settings: Settings) -> bytes:
    driver = settings.model.driver
    if settings.chosen["MediaType"] == "BlackMark":
        return driver.feed_to_mark() + _cut_here(settings)
    return driver.set_units() + feed_out(settings, settings.feed_dots, cut=settings.cuts)


class _Shelf:
    """Encoded pages on disk, for copies and for reverse order."""

    def __init__(self) -> None:
        self.file = scratch_file()

    def keep(self, body: Body) -> Callable[[], Body]:
        start = self.file.seek(0, 2)
        sizes = [self.file.write(piece) if isinstance(piece, bytes) else float(piece) for piece in body]

        def replay() -> Body:
            self.file.seek(start)
            for size in sizes:
                yield self.file.read(size) if isinstance(size, int) else size

        return replay


class Writer:
    def __init__(self, settings: Settings, on_page: Callable[[int], None] = lambda number: None) -> None:
        self.settings = settings
        self.pages = 0
        self._on_page = on_page
        self._open = False  # there is print that has not yet been fed out
        self._begun = False  # a page has, and may have changed the printer's modes
        self._white_dots = 0.0  # left on the last page, and not fed
        self._fed_white_dots = 0

    def job(self, bodies: Iterable[Body]) -> Iterator[bytes]:
        """The whole stream, in pieces that each leave the printer in standard mode."""
        early = _signals(self.settings, "Before")
        for copy in self._copies(bodies):
            for body in copy:
                for piece in self._page(body):
                    yield early + piece
                    early = b""
            if ending := self._feed_out():
                yield ending
        if late := self.end_job() + early + _signals(self.settings, "After"):
            yield late

    def end_job(self) -> bytes:
        was_begun, self._begun = self._begun, False
        return self.settings.model.driver.end_job() if was_begun else b""

    def bare_page(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """A page with no logo, feed or cut, for a job that brings its own."""
        check_page_count(self.pages + 1)
        lead = self._begin_page()
        for piece in pieces:
            self._open = True
            yield lead + piece
            lead = b""
        yield self.settings.model.driver.end_page()
        self._open = False
        self._count_page()

    def abandon(self) -> bytes:
        """What ends the job early, after a cancel or an error."""
        was_open, self._open = self._open, False
        return (_tear_off(self.settings) if was_open else b"") + self.end_job()

    def _copies(self, bodies: Iterable[Body]) -> Iterator[Iterable[Body]]:
        standard, chosen = self.settings.standard, self.settings.chosen
        # Pages that join into one upside-down receipt must come last page first.
        joined = not self.settings.on_labels and chosen["CutMedia"] != "EndOfPage"
        reverse = standard.reverse != (joined and chosen["Rotate"] == "180")
        if standard.copies == 1 and not reverse:
            yield bodies
            return
        shelf = _Shelf()
        with shelf.file:
            pages = [shelf.keep(body) for body in bodies][:: -1 if reverse else 1]
            check_page_count(len(pages) * standard.copies)
            if standard.collate or len(pages) == 1:
                for _ in range(standard.copies):
                    yield (page() for page in pages)
            else:
                yield (page() for page in pages for _ in range(standard.copies))

    def _page(self, body: Body) -> Iterator[bytes]:
        settings, model = self.settings, self.settings.model
        pieces = iter(body)
        first = next(pieces)
        if not isinstance(first, bytes) and not settings.on_labels:
            return
        check_page_count(self.pages + 1)
        lead = self._join() + self._begin_page()
        lead += b"" if self._open else _logo(settings)  # inside the page, so that it prints again with it
        white_dots = 0.0
        for piece in chain([first], pieces):
            if isinstance(piece, bytes):
                self._open = True
                yield lead + piece
                lead = b""
            else:
                white_dots = piece
        self._open = True
        if ending := lead + model.driver.end_page() + self._end_page(white_dots):
            yield ending
        self._count_page()

    def _begin_page(self) -> bytes:
        self._begun, chosen = True, self.settings.chosen
        return self.settings.model.driver.begin_page(int(chosen["Darkness"]), chosen["Speed"])

    def _count_page(self) -> None:
        self.pages += 1
        self._on_page(self.pages)

    def _join(self) -> bytes:
        if not self._open or self.settings.on_labels:
            return b""
        return feed_alone(self.settings, round(self._white_dots))

    def _end_page(self, white_dots: float) -> bytes:
        media, model = self.settings.chosen["MediaType"], self.settings.model
        if media == "BlackMark":
            ending = model.driver.feed_to_mark()
        elif media == "Fixed":
            # The fraction of a dot carries over to the next label.
            self._fed_white_dots = max(0, round(self._white_dots + white_dots))
            self._white_dots += white_dots - self._fed_white_dots
            ending = feed_alone(self.settings, self._fed_white_dots)
        else:
            ending, self._white_dots = b"", white_dots
        return ending + (self._feed_out() if self.settings.chosen["CutMedia"] == "EndOfPage" else b"")

    def _feed_out(self) -> bytes:
        if not self._open:
            return b""
        self._open = False
        settings, model = self.settings, self.settings.model
        if not settings.on_labels:
            white_dots = round(self._white_dots) if settings.chosen["Trim"] == "None" else 0
            return feed_out(settings, max(settings.feed_dots, white_dots), cut=settings.cuts)
        if settings.chosen["MediaType"] == "Fixed" and settings.cuts:  # only so far that the blade misses the ink
            clear_dots = max(settings.feed_dots, model.to_dots(model.driver.least_feed_mm))
            return feed_alone(settings, clear_dots - self._fed_white_dots) + _cut_here(settings)
        return _cut_here(settings)
