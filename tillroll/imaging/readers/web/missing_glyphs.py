"""Notes the characters for which Pango finds no font, not even among the page's own. WeasyPrint passes over them."""

import sys
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import Any

from tillroll.imaging.readers.web.protocol import NO_GLYPH, note

UNKNOWN_FLAG = 0x10000000  # PANGO_GLYPH_UNKNOWN_FLAG, which is added to the character's number


@cache
def _counter() -> Any:
    """Through ctypes, because cffi takes 20 ms to learn a function."""
    import ctypes

    count = ctypes.CDLL("libpango-1.0.so.0").pango_layout_get_unknown_glyphs_count
    count.argtypes = [ctypes.c_void_p]
    return count


def _unknown(ffi: Any, line: Any) -> Iterator[str]:
    run = line.runs
    while run != ffi.NULL:
        glyphs = ffi.cast("PangoGlyphItem *", run.data).glyphs
        for index in range(glyphs.num_glyphs):
            if 0 <= (number := glyphs.glyphs[index].glyph - UNKNOWN_FLAG) <= sys.maxunicode:
                yield chr(number)
        run = run.next


def install() -> None:
    from weasyprint.text.ffi import ffi
    from weasyprint.text.line_break import Layout

    get_first_line = Layout.get_first_line

    def noting(layout: Any) -> Any:
        found = get_first_line(layout)
        if not layout.text.isascii() and _counter()(int(ffi.cast("uintptr_t", layout.layout))):
            for char in _unknown(ffi, found[0]):
                if unicodedata.category(char) not in ("Cc", "Cf") and not char.isspace():
                    note(NO_GLYPH, char)
        return found

    Layout.get_first_line = noting
