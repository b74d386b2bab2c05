"""A page of dots, how to lay one out, and the limits on input."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from tillroll.errors import DocumentError

USUAL_DPI = 8 * 25.4
SAME_DPI_SHARE = 0.019  # software calls 8 dots a millimetre 200, 203 or 204 dpi
ROUNDED_UP_DPI = 1.3  # over the head's 203.2, which takes in 204 and not 205
MAX_PAGE_MM = 20_000
MAX_PIXELS = 100_000_000
MAX_PAGES = 10_000
WHITE_FROM_LEVEL = 232  # lighter greys are paper. Levels run from 0, which is black, to 255.
MIDDLE_LEVEL = 128  # a darker grey is nearer to black than to white

Warn = Callable[[str], None]


class Page(NamedTuple):
    """Strips of whole rows, as wide as the head. The leftmost dot is the highest bit, and 1 is black."""

    strips: Iterable[bytes]
    length_dots: float  # the fraction keeps a run of labels from drifting
    is_label: bool = False  # so the next page does not go on from it


class Layout(NamedTuple):
    head_dots: int
    paper_dots: int
    fit: str = "Auto"
    halftone: str = "Auto"
    darkness: int = 0
    on_labels: bool = False
    label_dots: float | None = None  # their length, where PageSize states it
    quarter_turns: int = 0  # anticlockwise
    drop_header_footer: bool = True
    dpi: float = USUAL_DPI  # the head's
    invert: bool = False
    tell: Warn = lambda note: None  # hears what was done to a page
    label_width_dots: float | None = None  # where PageSize states their length

    @property
    def mm(self) -> float:
        """A millimetre, in dots."""
        return self.dpi / 25.4


def check_length(length_dots: float, dpi: float) -> None:
    if (length_mm := length_dots * 25.4 / dpi) > MAX_PAGE_MM + 1:
        raise DocumentError(f"a page is {length_mm / 1000:.1f} m long; the limit is 20 m")


def check_page_count(count: int) -> None:
    if count > MAX_PAGES:
        raise DocumentError(f"the job has more than {MAX_PAGES:,} pages, which is the limit")


def dots_per_pixel(dpi: float, layout: Layout) -> float:
    """A resolution that is a little under the head's, or rounded up from it, means one pixel to one dot."""
    return 1.0 if layout.dpi * (1 - SAME_DPI_SHARE) <= dpi <= layout.dpi + ROUNDED_UP_DPI else layout.dpi / dpi
