"""Cuts rows of dots into the bands and feeds that cost the fewest bytes."""

from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple

# Bands are at least this tall, unless the ink ends sooner: each stop of the motor can leave a line.
MIN_ROWS = 24
# Beyond MIN_ROWS a band stays under this size. Two then fit a 4 KB buffer, and one takes under two
# seconds at 9600 baud, which bounds the time to cancel.
MAX_BYTES = 1800
MAX_ROWS = 248  # the height is one byte, and some ESC/POS clones read only that byte
STEP_ROWS = 8
LOOKAHEAD_ROWS = 960
REVERSED_BITS = bytes(int(f"{value:08b}"[::-1], 2) for value in range(256))


class Shape(NamedTuple):
    """What an image command allows."""

    overhead_bytes: int = 8
    min_gap_rows: int = 2  # shorter white gaps stay in the band
    offset: bool = False  # the manual lets the image start right of the margin
    crop: bool = True  # the width is a parameter
    fixed_rows: int = 0
    compressed: bool = False
    aligned: bool = False  # every gap is a whole number of fixed bands, and the odd rows go into the next band


class Band(NamedTuple):
    left_bytes: int
    width_bytes: int
    rows: int
    data: bytes


def plan(rows: Iterable[bytes | int], shape: Shape) -> Iterator[Band | int]:
    """Turn inked rows and counts of white rows into bands and counts of rows to feed."""
    run: list[bytes] = []
    white = 0
    for row in rows:
        if isinstance(row, int):
            white += row
            continue
        if white:
            white = yield from _close(run, white, shape, more=True)
            odd = white % shape.fixed_rows if shape.aligned else 0
            if white > odd:
                yield white - odd
            run += [bytes(len(row))] * odd
            white = 0
        run.append(row)
        if len(run) == (shape.fixed_rows or LOOKAHEAD_ROWS):
            yield from _bands(run, shape)
            run.clear()
    white = yield from _close(run, white, shape, more=False)
    if white:
        yield white


def _close(run: list[bytes], white: int, shape: Shape, *, more: bool) -> Generator[Band, None, int]:
    """Let the run take in the white rows that it should, and end it unless it took them all."""
    if not run:
        return white
    room = (shape.fixed_rows or LOOKAHEAD_ROWS) - len(run)
    taken = min(white, room) if shape.fixed_rows or (more and white < shape.min_gap_rows) else 0
    run += [bytes(len(run[0]))] * taken
    if taken < white or taken == room or not more:
        yield from _bands(run, shape)
        run.clear()
    return white - taken


def _bands(run: list[bytes], shape: Shape) -> Iterator[Band]:
    stride = len(run[0])
    blocks = [_measure(run[top : top + STEP_ROWS], shape) for top in range(0, len(run), STEP_ROWS)]
    whole = shape.fixed_rows or len(run) <= MIN_ROWS
    for first, last in [(0, len(blocks))] if whole else _cheapest_split(blocks, shape):
        rows = run[first * STEP_ROWS : last * STEP_ROWS]
        right = max(1, *(block.right for block in blocks[first:last])) if shape.crop else stride
        left = min(right - 1, *(block.left for block in blocks[first:last]))
        yield Band(left, right - left, len(rows), b"".join([row[left:right] for row in rows]))


class _Block(NamedTuple):
    left: int
    right: int
    rows: int
    packed_bytes: int  # about what run-length tokens would take


def _measure(rows: list[bytes], shape: Shape) -> _Block:
    ink = 0
    for row in rows:
        ink |= int.from_bytes(row)
    columns = ink.to_bytes(len(rows[0]))
    left = len(columns) - len(columns.lstrip(b"\0")) if shape.offset else 0
    packed = 0
    if shape.compressed:
        data = b"".join(rows)
        number = int.from_bytes(data)
        changes = len(data) - (number ^ (number >> 8)).to_bytes(len(data)).count(0)
        packed = min(len(data), changes * 3 // 2) + len(data) // 28
    return _Block(left, len(columns.rstrip(b"\0")) if shape.crop else len(columns), len(rows), packed)


def _cheapest_split(blocks: list[_Block], shape: Shape) -> list[tuple[int, int]]:
    """The shortest path over block boundaries, where an edge is a band and its length is bytes."""
    best: dict[int, tuple[int, list[tuple[int, int]]]] = {0: (0, [])}
    for first in range(len(blocks)):
        if first not in best:
            continue
        cost_so_far, split = best[first]
        left, right, rows, packed = blocks[first].left, 0, 0, 0
        for last, block in enumerate(blocks[first : first + MAX_ROWS // STEP_ROWS], first + 1):
            left, right = min(left, block.left), max(right, block.right)
            rows, packed = rows + block.rows, packed + block.packed_bytes
            size = packed if shape.compressed else max(1, right - left) * rows
            if rows > MIN_ROWS and size > MAX_BYTES:
                break
            cost = cost_so_far + shape.overhead_bytes + size
            if (rows >= MIN_ROWS or last == len(blocks)) and (last not in best or cost < best[last][0]):
                best[last] = (cost, [*split, (first, last)])
    return best[len(blocks)][1]


def to_columns(band: Band, column_dots: int) -> bytes:
    """The band as columns from left to right, each with its top dot in the highest bit."""
    width = band.width_bytes * 8
    bits = f"{int.from_bytes(band.data):0{width * band.rows}b}".ljust(width * column_dots, "0")
    return int("".join([bits[x::width] for x in range(width)]), 2).to_bytes(width * column_dots // 8)


def avoid_realtime(data: bytes, realtime: tuple[bytes, ...], before: bytes = b"") -> bytes:
    """Add one dot wherever image data, with the bytes `before` it, would spell a real-time command."""
    data = before + data
    for pattern in realtime:
        last = pattern[-1]
        data = data.replace(pattern, pattern[:-1] + bytes([last | (0x02 if last & 0x08 else 0x08)]))
    return data[len(before) :]
