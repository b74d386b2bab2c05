"""Orders lines that hold right-to-left text by Unicode's bidirectional algorithm (UAX #9), which FriBiDi computes.

The order depends on the whole paragraph, so it is settled here, where the paragraph is wrapped. An *arranged* line
has its stretches from left to right. One that runs from the right keeps its reading order, which shaping needs, between
two marks that take no column. So arranged lines can be measured, padded and joined like any others.
"""

import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, groupby
from typing import TYPE_CHECKING

from tillroll.errors import MissingToolError
from tillroll.text.cells import clusters
from tillroll.text.wrapping import expand_tabs, wrap

if TYPE_CHECKING:
    from ctypes import CDLL

BEGIN, END = "\u202e", "\u202c"  # RIGHT-TO-LEFT OVERRIDE and POP DIRECTIONAL FORMATTING
_CONTROLS = dict.fromkeys((0x061C, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A)))
_REORDERING = frozenset(("R", "AL", "AN", "RLE", "RLO", "RLI"))
_FIRST_LETTER_DECIDES, _RIGHT_TO_LEFT = 0x40, 0x111  # FRIBIDI_PAR_ON and FRIBIDI_PAR_RTL


@cache
def _fribidi() -> "CDLL":
    from ctypes import CDLL

    try:
        return CDLL("libfribidi.so.0")
    except OSError:
        raise MissingToolError("FriBiDi", "libfribidi0") from None


def _is_one_way(text: str) -> bool:
    return text.isascii() or _REORDERING.isdisjoint(map(unicodedata.bidirectional, set(text)))


class _Paragraph:
    def __init__(self, text: str) -> None:
        from ctypes import byref, c_int8, c_uint32

        count, library = len(text), _fribidi()
        characters, brackets = (c_uint32 * count)(*map(ord, text)), (c_uint32 * count)()
        self._types, self._levels = (c_uint32 * count)(), (c_int8 * count)()
        base = c_uint32(_FIRST_LETTER_DECIDES)
        library.fribidi_get_bidi_types(characters, count, self._types)
        library.fribidi_get_bracket_types(characters, count, self._types, brackets)
        library.fribidi_get_par_embedding_levels_ex(self._types, brackets, count, byref(base), self._levels)
        self.base = base.value

    def arrange(self, line: str, start: int) -> str:
        """`line` is the part of the paragraph that begins at `start`."""
        from ctypes import c_int, c_int8, c_uint32

        count, cells = len(line), clusters(line)
        types = (c_uint32 * count)(*self._types[start : start + count])
        levels = (c_int8 * count)(*self._levels[start : start + count])
        order = (c_int * count)(*range(count))
        _fribidi().fribidi_reorder_line(0, types, count, 0, self.base, levels, None, order)
        cell_at = dict(zip(accumulate(map(len, cells), initial=0), cells, strict=False))
        out = ""
        for is_odd, places in groupby((at for at in order if at in cell_at), lambda at: levels[at] % 2):
            stretch = "".join([cell_at[at] for at in places][:: -1 if is_odd else 1]).translate(_CONTROLS)
            out += BEGIN + stretch + END if is_odd and stretch else stretch
        return out


def starts_at_right(paragraph: str) -> bool:
    return not _is_one_way(paragraph) and _Paragraph(paragraph).base == _RIGHT_TO_LEFT


def arranged_lines(paragraph: str, width: int, *, keep_end: bool = False) -> Iterator[str]:
    """Wrap as `wrap` does, and arrange each line."""
    if _is_one_way(paragraph):
        yield from wrap(paragraph if paragraph.isascii() else paragraph.translate(_CONTROLS), width, keep_end=keep_end)
        return
    # The algorithm keeps fields between tabs apart, so it is shown a tab in each column that one fills.
    resolved, spaced, start = _Paragraph(expand_tabs(paragraph, "\t")), expand_tabs(paragraph), 0
    for line in wrap(spaced, width, keep_end=keep_end):
        start = spaced.index(line, start)
        yield resolved.arrange(line, start)
        start += len(line)


def stretches(line: str) -> list[tuple[str, bool]]:
    """The parts of an arranged line from the left, each with whether it runs from the right."""
    return [(part, index % 2 == 1) for index, part in enumerate(line.replace(END, BEGIN).split(BEGIN)) if part]


def left_to_right(line: str) -> str:
    """The characters of an arranged line, for a printer that sets one after another."""
    return "".join(
        "".join(map(_mirrored, clusters(part)[::-1])) if from_right else part for part, from_right in stretches(line)
    )


def _mirrored(cell: str) -> str:
    from ctypes import byref, c_uint32

    twin = c_uint32()
    _fribidi().fribidi_get_mirror_char(ord(cell[0]), byref(twin))
    return chr(twin.value) + cell[1:]
