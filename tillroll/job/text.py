"""Plain text as pages."""

from collections.abc import Iterator
from itertools import islice

from tillroll.dialects.codepages import DOUBLE_BYTE_CODECS
from tillroll.dialects.font import Font
from tillroll.errors import DocumentError
from tillroll.imaging.page import MAX_PAGE_MM, MAX_PAGES, Page, check_length, check_page_count
from tillroll.job.body import Body, centred, encode_page, white_below
from tillroll.job.settings import Settings
from tillroll.text.bidi import arranged_lines, starts_at_right
from tillroll.text.cells import columns as columns_of
from tillroll.text.charset import read_text
from tillroll.text.fonts import choose_font
from tillroll.text.typesetter import Typesetter, warn_about

MOST_CHARACTERS_A_COLUMN = 4  # a letter and its marks


class Text:
    def __init__(self, data: bytes, settings: Settings) -> None:
        standard, head_dots = settings.standard, settings.page_dots
        self._settings = settings
        self._font = font = choose_font(settings.model, standard.cpi, standard.lpi)
        self._length_dots = standard.size_mm[1] * settings.model.dots_per_mm
        sideways = standard.quarter_turns % 2
        self._line_dots, depth_dots = (
            (round(self._length_dots), head_dots) if sideways else (head_dots, self._length_dots)
        )
        # A roll has no page length, so only form feeds end a page, unless something needs the pages counted.
        self._has_length = bool(settings.on_labels or sideways or standard.selects_pages)
        check_length(self._length_dots, settings.model.exact_dpi)
        text = read_text(data, standard.encoding, settings.warn, DOUBLE_BYTE_CODECS.get(settings.model.double_byte))
        self.pages: list[list[str]] = []
        columns = max(1, self._line_dots // font.pitch_dots)
        page_lines = max(1, int((depth_dots + font.line_dots - font.rows) // font.line_dots))
        roll_lines = int((MAX_PAGE_MM + 1) * settings.model.exact_dpi / 25.4 // font.line_dots)
        for part in text.rstrip("\n").removesuffix("\f").split("\f"):
            room = (MAX_PAGES - len(self.pages)) * page_lines if self._has_length else roll_lines
            lines = _wrapped(part.removesuffix("\n"), columns, room)
            if lines is None:
                excess = f"has more than {MAX_PAGES:,} pages" if self._has_length else "is longer than 20 m"
                raise DocumentError(f"the text {excess}, which is the limit")
            most = page_lines if self._has_length else len(lines)
            self.pages += (lines[start : start + most] for start in range(0, len(lines), most))
            check_page_count(len(self.pages))

    def bodies(self) -> Iterator[Body]:
        settings, setters = self._settings, []
        turned = settings.standard.quarter_turns or settings.standard.mirror or settings.chosen["Rotate"] != "0"
        is_narrow = settings.page_dots < settings.model.dots  # not every printer has a left margin
        for number, lines in enumerate(self.pages, 1):
            if settings.standard.wants(number):
                # Double-byte characters keep to their columns only in the standard font.
                standard_font = self._font.number == self._font.spacing == 0
                setters.append(Typesetter(settings.model, settings.chosen["TextMode"], double_byte=standard_font))
                length_dots = self._length_dots if settings.on_labels else len(lines) * self._font.line_dots
                if turned or is_narrow:
                    setters[-1].drawn = "".join(lines)
                    yield encode_page(centred(self._drawn_page(lines, length_dots), settings), settings)
                else:
                    yield _page(lines, self._font, length_dots, setters[-1], settings)
        warn_about(setters, settings.warn)

    def _drawn_page(self, lines: list[str], length_dots: float) -> Page:
        """The printer's font turns neither the order of the lines nor, on every model, the lines themselves."""
        from PIL import Image

        from tillroll.text.drawn import line_mask

        turns, font = self._settings.standard.quarter_turns, self._font
        masks = (
            line_mask(line.replace("\xa0", " "), font, self._line_dots)
            for line in (lines[::-1] if turns == 2 else lines)
        )
        if turns % 2 == 0:
            return Page((mask.rotate(90 * turns).tobytes() for mask in masks), length_dots)
        sheet = Image.new("1", (self._line_dots, self._settings.page_dots))
        for index, mask in enumerate(masks):
            sheet.paste(mask, (0, index * font.line_dots))
        return Page([sheet.rotate(90 * turns, expand=True).tobytes()], self._length_dots)


def _wrapped(text: str, columns: int, room: int) -> list[str] | None:
    """The lines, or None if there are more than `room`. Wrapping is slow, so counting comes first."""
    inked = len(text) - sum(map(text.count, " \t\n"))
    if text.count("\n") >= room or inked > room * columns * MOST_CHARACTERS_A_COLUMN:
        return None
    lines = list(islice((piece for line in text.split("\n") for piece in _lines(line, columns)), room + 1))
    return lines if len(lines) <= room else None


def _lines(paragraph: str, columns: int) -> Iterator[str]:
    """A paragraph that is read from the right begins there, and so do its indent and its tab stops."""
    lines = arranged_lines(paragraph, columns)
    return (" " * (columns - columns_of(line)) + line for line in lines) if starts_at_right(paragraph) else lines


def _page(lines: list[str], font: Font, length_dots: float, setter: Typesetter, settings: Settings) -> Body:
    inked = [index for index, line in enumerate(lines) if line]
    first = inked[0] if inked and settings.chosen["Trim"] == "Both" and not settings.on_labels else 0
    end = inked[-1] + 1 if inked else 0
    for line in lines[first:end]:
        yield setter.line(line, font)
    yield max(0, white_below(length_dots, end * font.line_dots, settings))
