"""Runs, boxes and connected areas in arrays of dots."""

import numpy as np
from numpy.typing import NDArray

from tillroll.imaging.sheet import Box

Mask = NDArray[np.bool_]
Grey = NDArray[np.uint8]
Span = tuple[int, int]


def spans(line: Mask | np.bool_, joined: float = 0) -> list[Span]:
    """The runs of True. Those with a gap under `joined` between them are one."""
    edges = np.flatnonzero(np.diff(line, prepend=False, append=False))
    starts, ends = edges[::2], edges[1::2]
    apart = starts[1:] - ends[:-1] >= joined
    return (
        list(zip(starts[np.r_[True, apart]].tolist(), ends[np.r_[apart, True]].tolist(), strict=True))
        if len(edges)
        else []
    )


def bounds(mask: Mask) -> Box | None:
    rows, columns = np.flatnonzero(mask.any(1)), np.flatnonzero(mask.any(0))
    return Box(int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1) if len(rows) else None


def within(box: Box) -> tuple[slice, slice]:
    return slice(max(0, box.top), max(0, box.bottom)), slice(max(0, box.left), max(0, box.right))


def extent(dots: Mask | Grey) -> Box:
    return Box(0, 0, dots.shape[1], dots.shape[0])


def inked_part(ink: Mask, box: Box) -> Box | None:
    """The box around the ink that lies in `box`."""
    found = bounds(ink[within(box)])
    return found and found.moved(box.left, box.top)


def means(values: Mask | Grey, size: int) -> NDArray[np.float32]:
    """Of each square of `size` dots."""
    height, width = (-(-length // size) for length in values.shape)
    # Adding whole slices is several times faster than a sum along a short axis.
    rows = np.zeros((height, width * size), np.min_scalar_type(size * (1 if values.dtype == bool else 255)))
    for y in range(size):
        part = values[y::size].view(np.uint8)
        rows[: len(part), : part.shape[1]] += part
    sums = np.zeros((height, width), np.uint32)
    for x in range(size):
        sums += rows[:, x::size]
    return np.asarray(sums / size**2, np.float32)


def widened(mask: Mask, reach: int, axis: int = 1) -> Mask:
    wide = mask.copy()
    source, out = mask.swapaxes(0, axis), wide.swapaxes(0, axis)
    for step in range(1, reach + 1):
        out[step:] |= source[:-step]
        out[:-step] |= source[step:]
    return wide


def blobs(mask: Mask) -> list[Box]:
    """The box around each area whose dots touch, if only at a corner."""
    stride = mask.shape[1] + 2
    edges = np.flatnonzero(np.diff(np.pad(mask, ((0, 0), (1, 1))).ravel(), prepend=False))
    starts, ends = edges[::2], edges[1::2]
    # Each run touches a range of the runs in the row above.
    first, end = np.searchsorted(ends, starts - stride), np.searchsorted(starts, ends - stride, "right")
    counts = np.maximum(0, end - first)
    below = np.repeat(np.arange(len(starts)), counts)
    above = np.arange(len(below)) + np.repeat(first - np.cumsum(counts) + counts, counts)
    parent = np.arange(len(starts))
    while not np.array_equal(parent[above], parent[below]):
        pair = parent[above], parent[below]
        np.minimum.at(parent, np.maximum(*pair), np.minimum(*pair))
        while not np.array_equal(parent, parent[parent]):
            parent = parent[parent]
    if not len(parent):
        return []
    order = np.argsort(parent, kind="stable")
    groups = np.flatnonzero(np.diff(parent[order], prepend=-1))
    rows, lefts, rights = (starts // stride)[order], (starts % stride - 1)[order], (ends % stride - 1)[order]
    sides = (
        np.minimum.reduceat(lefts, groups),
        rows[groups],
        np.maximum.reduceat(rights, groups),
        np.maximum.reduceat(rows, groups) + 1,
    )
    return list(map(Box, *(side.tolist() for side in sides)))
