"""Encodes one page of dots."""

from collections.abc import Iterable, Iterator

from tillroll.dialects.bands import REVERSED_BITS
from tillroll.imaging.page import Page
from tillroll.job.settings import Settings
from tillroll.scratch import scratch_file

Body = Iterable[bytes | float]
"""A page's commands in whole pieces, and then the dots of white that belong below its last ink."""

TURN_ROWS = 1024
DARK_MM, DARK_SHARE, DARK_SAMPLE = 60, 0.75, 7  # a page so long and so black, by every seventh byte, gets a warning
# After a full page the next goes on like the next line of text. A short page is a thing of its own, such as a label.
FULL_PAGE_DOTS, JOIN_DOTS, APART_DOTS = 640, 16, 48
LABELS_APART_DOTS = 80  # room for scissors


def centred(page: Page, settings: Settings) -> Page:
    """Widen a page of `settings.page_dots` to the head, in whose middle a narrow label runs."""
    narrow, wide = settings.page_dots // 8, settings.model.dots // 8

    def widened(strip: bytes) -> bytes:
        rows = (int.from_bytes(strip[start : start + narrow]) for start in range(0, len(strip), narrow))
        return b"".join([(row << (wide - narrow) * 4).to_bytes(wide) for row in rows])

    return page if narrow == wide else page._replace(strips=map(widened, page.strips))


def encode_page(page: Page, settings: Settings) -> Body:
    stride = settings.model.dots // 8
    strips = page.strips
    if settings.standard.mirror:
        strips = (_mirror(strip, stride) for strip in strips)
    if settings.chosen["Rotate"] == "180":
        strips = _upside_down(strips, stride, round(page.length_dots))
    trim, upright = settings.chosen["Trim"], settings.chosen["Rotate"] == "0"
    # Upside down, the page's bottom comes first.
    keep_top = settings.on_labels or trim == "None" or (trim == "Bottom" and upright)
    inked_to = black_dots = inked_rows = 0

    def rows() -> Iterator[bytes | int]:
        nonlocal inked_to, black_dots, inked_rows
        white, y = bytes(stride), 0
        for strip in strips:
            black_dots += int.from_bytes(strip[::DARK_SAMPLE]).bit_count() * DARK_SAMPLE
            for start in range(0, len(strip), stride):
                y += 1
                if not strip.startswith(white, start):
                    if y - 1 > inked_to and (inked_to or keep_top):
                        yield y - 1 - inked_to
                    inked_to, inked_rows = y, inked_rows + 1
                    yield strip[start : start + stride]

    yield from settings.model.driver.picture(rows())
    if inked_rows > settings.model.to_dots(DARK_MM) and black_dots > DARK_SHARE * inked_rows * settings.model.dots:
        remedy = "Invert=False" if settings.chosen["Invert"] == "True" else "Invert=True"
        settings.warn(
            f"the page is mostly black, which prints slowly and wears the head; {remedy} swaps black and white"
        )
    white_dots = white_below(page.length_dots, inked_to, settings)
    yield LABELS_APART_DOTS if page.is_label and not settings.on_labels else white_dots


def white_below(length_dots: float, inked_to_dots: int, settings: Settings) -> float:
    if settings.on_labels or settings.chosen["Trim"] == "None":
        return max(-1.0, length_dots - inked_to_dots)
    return JOIN_DOTS if inked_to_dots > FULL_PAGE_DOTS else APART_DOTS


def _mirror(strip: bytes, stride: int) -> bytes:
    rows = [strip[start : start + stride][::-1] for start in range(0, len(strip), stride)]
    return b"".join(rows).translate(REVERSED_BITS)


def _upside_down(strips: Iterable[bytes], stride: int, length_rows: int) -> Iterator[bytes]:
    with scratch_file() as file:
        file.writelines(strips)
        size = file.truncate(max(file.tell(), length_rows * stride))
        for end in range(size, 0, -TURN_ROWS * stride):
            start = file.seek(max(0, end - TURN_ROWS * stride))
            yield file.read(end - start)[::-1].translate(REVERSED_BITS)
