"""Bytes on the wire, beside plain rows and the vendors' run-length scheme."""

from itertools import groupby

from devtools.printing import convert, printed
from tillroll.dialects.bands import Band, plan
from tillroll.dialects.runlength import compress
from tillroll.models import find

# A model and a graphics command for each kind of target.
COMPRESSED = (("woosim-dt380", "Compressed"), ("star-sm-t300i", "Compressed"))
WITH_OFFSET = (("epson-tm-t20iii", "Raster"), ("wizarpos-d3", "Raster"), ("woosim-cp383", "PageMode"))
NO_OFFSET = (("escpos-80", "Raster"), ("star-sm-t3xx", "Raw"), ("wizarpos-d3", "Bitmap"), ("weihuang-wh24", "Row"))


def _vendor_tokens(data, longest, shortest_run):
    size = literal = 0
    for _, run in groupby(data):
        count = len(list(run))
        if count < shortest_run:
            literal += count
        else:
            size, literal = size + literal + -(-literal // longest) + 2 * -(-count // longest), 0
    return size + literal + -(-literal // longest)


def vendor_bytes(rows, stride, longest):
    """Whole bands of 255 rows. The vendors' shortest run is not documented, so they get the better of 2 and 3."""
    bands = [rows[start : start + 255 * stride] for start in range(0, len(rows), 255 * stride)]
    return sum(9 + min(_vendor_tokens(band, longest, shortest) for shortest in (2, 3)) for band in bands)


def measure(name, mode, document):
    """Our whole job, plain rows, and the vendors' scheme."""
    rows, stride = printed(name, document, {"Graphics": mode, "Fit": "Shrink", "Feed": 0}).rows(), find(name).dots // 8
    plain = stride * sum(any(rows[start : start + stride]) for start in range(0, len(rows), stride))
    return (
        len(convert(name, document, {"Graphics": mode, "Fit": "Shrink"})),
        plain,
        vendor_bytes(rows, stride, 58 if "star" in name else 62),
    )


def _fewest_bytes(data: bytes, longest: int) -> int:
    """The shortest path through the data, where a step is a literal or a repeat."""
    rest = [0] * (len(data) + 1)
    for at in reversed(range(len(data))):
        ahead = data[at : at + longest]
        repeats = len(ahead) - len(ahead.lstrip(ahead[:1]))
        rest[at] = min(rest[at + size] + (2 if size <= repeats else 1 + size) for size in range(1, len(ahead) + 1))
    return rest[0]


def token_bytes(name: str, document: bytes, longest: int = 62) -> tuple[int, int]:
    """Our tokens for a page's bands, and the fewest that any encoder could use for them."""
    model = find(name)
    dots, stride = printed(name, document, {"Fit": "Shrink", "Feed": 0}).rows(), model.dots // 8
    rows = (dots[start : start + stride] for start in range(0, len(dots), stride))
    pieces = plan((row if any(row) else 1 for row in rows), model.graphics_modes["Compressed"].shape(model.head))
    bands = [piece.data for piece in pieces if isinstance(piece, Band)]
    return sum(len(compress(band, longest)) for band in bands), sum(_fewest_bytes(band, longest) for band in bands)
