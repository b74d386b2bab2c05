"""Reads barcodes with zxing-cpp, in a process of its own: some versions abort on what only looks like a code."""

import marshal
import os
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from tillroll.errors import MissingToolError
from tillroll.imaging.sheet import Box

DIAGONAL_DEGREES = 45  # a code that is turned further is nearer to sideways than to upright


class Reading(NamedTuple):
    kind: str
    text: str
    box: Box  # roughly; of bars, it may hold only some rows
    is_sideways: bool


def _plain(result: Any) -> tuple[object, ...]:
    corners = [getattr(result.position, name) for name in ("top_left", "top_right", "bottom_right", "bottom_left")]
    xs, ys = [point.x for point in corners], [point.y for point in corners]
    box = (min(xs), min(ys), max(xs) + 1, max(ys) + 1)
    return result.format.name, result.text, box, DIAGONAL_DEGREES < result.orientation % 180 < 180 - DIAGONAL_DEGREES


def read_codes(image: Image.Image) -> list[Reading]:
    try:
        import zxingcpp
    except ImportError:
        raise MissingToolError("zxing-cpp", "python3-zxing-cpp") from None
    reader, writer = os.pipe()
    if (pid := os.fork()) == 0:
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            # Debian 12's version aborts if it finds the same bars at two sizes.
            results = zxingcpp.read_barcodes(np.ascontiguousarray(image), try_downscale=False)
            with open(writer, "wb") as pipe:
                pipe.write(marshal.dumps(list(map(_plain, results))))
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        data = pipe.read()
    os.waitpid(pid, 0)
    return (
        [Reading(kind, text, Box(*box), sideways) for kind, text, box, sideways in marshal.loads(data)] if data else []
    )
