"""Breaks lines to a number of columns."""

from collections.abc import Iterator

from tillroll.text.cells import clusters, columns

TAB_COLUMNS = 8


def expand_tabs(line: str, fill: str = " ") -> str:
    first, *others = line.split("\t")
    parts, used = [first], columns(first)
    for part in others:
        parts.append(fill * (TAB_COLUMNS - used % TAB_COLUMNS) + part)
        used += columns(parts[-1])
    return "".join(parts)


def wrap(line: str, width: int, *, keep_end: bool = False) -> Iterator[str]:
    """A line that fits is left as it is. A longer one breaks at spaces, or inside a word that is too long.

    Spaces at the end are dropped, unless `keep_end` says that they show.
    """
    line = expand_tabs(line)
    if not keep_end or columns(line) > width:
        line = line.rstrip(" ")
    cells = [] if columns(line) <= width else clusters(line)
    start = 0
    while cells:
        end, used, last_space = start, 0, None
        while end < len(cells) and (end == start or used + columns(cells[end]) <= width):
            used, end = used + columns(cells[end]), end + 1
            if end < len(cells) and cells[end] == " " != cells[end - 1]:
                last_space = end
        if end == len(cells):
            line = "".join(cells[start:])
            break
        end = last_space or end
        yield "".join(cells[start:end]).rstrip(" ")
        start = end
        while cells[start] == " ":
            start += 1
    yield line
