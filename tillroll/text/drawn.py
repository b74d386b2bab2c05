"""Lines and characters that the printer's font lacks, drawn with the system's."""

from PIL import Image

from tillroll.dialects.bands import Band, to_columns
from tillroll.dialects.font import Font
from tillroll.imaging.font_packages import no_font_has
from tillroll.imaging.masks import across, negative
from tillroll.imaging.page import Warn
from tillroll.text import glyphs


def warn_of_missing(text: str, warn: Warn) -> None:
    if missing := glyphs.missing(text):
        warn(no_font_has(missing))


def line_mask(text: str, font: Font, dots: int, side: int = 0) -> Image.Image:
    """One line with the white below it, `dots` wide. `side` is 0 for left, 1 for the middle and 2 for right."""
    words = glyphs.draw_line(text, font.pitch_dots, font.rows, font.bold)
    if words.width > dots:  # one wide character in a very large font
        words = words.resize((dots, words.height))
    if font.invert:
        words = negative(words)
    elif font.underline:
        words.paste(255, (0, words.height - 1, words.width, words.height))
    return across(words, dots, side, font.line_dots)


def character_columns(char: str, cell: tuple[int, int]) -> bytes:
    """A user-defined character for Weihuang: its columns in bands of eight dots, from the top."""
    rows = glyphs.draw_run(char, *cell).crop((0, 0, 16, cell[1])).tobytes()
    return b"".join(to_columns(Band(0, 2, 8, rows[top : top + 16]), 8)[: cell[0]] for top in range(0, len(rows), 16))
