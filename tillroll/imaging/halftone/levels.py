"""Grey levels that the steps agree on, and the operations on neighbouring dots that they share."""

from collections.abc import Callable, Iterator, Sequence

from PIL import Image, ImageChops

from tillroll.imaging.page import WHITE_FROM_LEVEL

BLACK_BELOW_LEVEL = 24  # black, after compression or resampling
SOLID_PANEL_BELOW_LEVEL = 96  # the few white dots of a darker area would only fray the letters on it
SOLID_STROKE_BELOW_LEVEL = 176  # the inside of a grey letter, which dithering would make ragged
TINT_FROM_LEVEL = 200  # a wide shape this pale is decoration, never a letter to be read
PAPER_FROM_LEVEL = 250  # a scanner's or a renderer's white
TINT_DOTS = 1500  # of one level; smoothed edges alone have fewer
EDGE_CONTRAST_LEVELS = 255 - WHITE_FROM_LEVEL  # the palest line that counts as ink is still an edge
INK_CONTRAST_LEVELS = 56  # ink stands out by this much; grain and JPEG's ripples do not
NEAR_DOTS = 2  # reaches across a smoothed edge, from ink to paper
APART_DOTS = 96  # across a line; a narrower gap takes less time than another box

Pick = Callable[[Image.Image, Image.Image], Image.Image]


def between(image: Image.Image, low: int, high: int = 256, mode: str = "1") -> Image.Image:
    """A mask of the levels from `low` up to, but without, `high`."""
    return image.point([0] * low + [255] * (high - low) + [0] * (256 - high), mode)


def percentile(histogram: list[int], share: float) -> int:
    """The lowest level at or under which `share` of the dots lie."""
    left = share * sum(histogram)
    for level, count in enumerate(histogram):
        if (left := left - count) <= 0:
            return level
    return len(histogram) - 1


def off_peaks(histogram: list[int], peaks: int, spread: int) -> int:
    """How many dots lie more than `spread` from each of the commonest levels."""
    rest = list(histogram)
    for _ in range(peaks):
        peak = rest.index(max(rest))
        around = slice(max(0, peak - spread), peak + spread + 1)
        rest[around] = [0] * len(rest[around])
    return sum(rest)


def _padded(grey: Image.Image, reach: int, level: int) -> Image.Image:
    padded = Image.new("L", (grey.width + 2 * reach, grey.height + 2 * reach), level)
    padded.paste(grey, (reach, reach))
    return padded


def _spread(image: Image.Image, reach: int, pick: Pick) -> Image.Image:
    """Smaller by `reach` on every side. Pillow's rank filters take far longer."""
    for across in (True, False):
        span = 1
        while step := min(span, 2 * reach + 1 - span):
            # The result is as small as the smaller operand.
            image = pick(image, image.crop((step * across, step * (not across), image.width, image.height)))
            span += step
    return image


def extremes(grey: Image.Image) -> tuple[Image.Image, Image.Image]:
    """The darkest and the lightest level near each dot, with paper all round."""
    padded = _padded(grey, NEAR_DOTS, 255)
    return _spread(padded, NEAR_DOTS, ImageChops.darker), _spread(padded, NEAR_DOTS, ImageChops.lighter)


def inked_boxes(grey: Image.Image) -> Iterator[tuple[int, int, int, int]]:
    """Boxes around all that is not white, each with all that `extremes` sees from inside it."""
    ink = ImageChops.invert(grey)
    for top, bottom in _spans(ink.getprojection()[1], 2 * NEAR_DOTS):
        for left, right in _spans(ink.crop((0, top, ink.width, bottom)).getprojection()[0], APART_DOTS):
            yield left, top, right, bottom


def _spans(inked: Sequence[int], least_gap: int) -> Iterator[tuple[int, int]]:
    line, gap, end = bytes(inked), bytes(least_gap), 0
    while (start := line.find(1, end)) >= 0:
        end = (line + gap).find(gap, start)
        yield max(0, start - NEAR_DOTS), min(len(line), end + NEAR_DOTS)


def lighten(grey: Image.Image, reach: int) -> Image.Image:
    return _spread(_padded(grey, reach, 0), reach, ImageChops.lighter)


def darken(grey: Image.Image, reach: int) -> Image.Image:
    return _spread(_padded(grey, reach, 255), reach, ImageChops.darker)


def without_strokes(grey: Image.Image, reach: int) -> Image.Image:
    """What lies behind dark strokes up to twice `reach` wide. The edge of a wider shape stays where it is."""
    return darken(lighten(grey, reach), reach)
