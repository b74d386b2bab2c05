"""Draws text with the system's fonts, on the grid of a printer's own font."""

import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont

from tillroll.errors import MissingToolError
from tillroll.imaging.tools import Tool
from tillroll.text.bidi import BEGIN, stretches
from tillroll.text.cells import clusters, columns, is_right_to_left, needs_shaping

INK_FROM = 100  # a little under half, because thin strokes fade on thermal paper
MOST_WIDENING = 1.4  # Hebrew fonts are narrower than the columns, which would leave a gap after each phrase


class Face(NamedTuple):
    path: str
    number: int  # within a collection
    charset: str  # fontconfig's list of ranges


@cache
def _faces(bold: bool) -> list[Face]:
    """The outline fonts, best first. Colour emoji fonts hold bitmaps that have no black-and-white form."""
    pattern = "DejaVu Sans Mono,monospace" + (":bold" if bold else "")
    with Tool(
        ["fc-match", "--sort", "--format", "%{outline}%{color}\t%{file}\t%{index}\t%{charset}\n", pattern]
    ) as tool:
        rows = [line.split("\t") for line in tool.finish().decode(errors="replace").splitlines()]
    faces = [Face(row[1], int(row[2]), row[3]) for row in rows if row[0] == "TrueFalse"]
    if not faces:
        raise MissingToolError("A font", "fonts-dejavu-core")
    return faces


@cache
def _ranges(face: Face) -> list[range]:
    pairs = (part.split("-") for part in face.charset.split())
    return [range(int(pair[0], 16), int(pair[-1], 16) + 1) for pair in pairs]


@lru_cache(4096)
def _face_for(letters: frozenset[str], bold: bool) -> Face | None:
    return next(
        (face for face in _faces(bold) if all(any(ord(c) in span for span in _ranges(face)) for c in letters)), None
    )


def _visible(text: str) -> frozenset[str]:
    return frozenset(char for char in text if unicodedata.category(char) != "Cf" and not "\ufe00" <= char <= "\ufe0f")


def missing(text: str) -> list[str]:
    """The characters that no installed font has."""
    return sorted(char for char in _visible(text) if _face_for(frozenset(char), False) is None)


@lru_cache(64)
def _font(face: Face, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(face.path, size, index=face.number)


@lru_cache(4096)
def draw_run(text: str, width: int | None, height: int, bold: bool = False, from_right: bool = False) -> Image.Image:
    """Text in one font as a mask of this size, squeezed if it must be. A width of None is the natural one."""
    letters = _visible(text)
    face = _face_for(letters, bold) or _face_for(frozenset(text[:1]), bold) or _faces(bold)[0]
    font = _font(face, max(1, round(height * 5 / 6)))
    if from_right and font.layout_engine != ImageFont.Layout.RAQM:
        raise MissingToolError("Pillow's Raqm layout", "python3-pil")
    text = BEGIN + text if from_right else text  # so that Raqm mirrors a bracket that stands alone
    baseline = round(height * 19 / 24)
    left, top, right, bottom = (round(edge) for edge in font.getbbox(text, anchor="ls"))
    natural = max(1, round(font.getlength(text)), right - min(0, left) - 2)
    # Stacked accents and deep tails reach out of the cell, and are squeezed in rather than cut.
    above, below = (
        (0, 0)
        if "\u2500" <= text[from_right:][:1] <= "\u259f"
        else (max(0, -top - baseline), max(0, baseline + bottom - height))
    )
    size = (width or natural, height)
    is_alone = len(clusters(text[from_right:])) == 1
    room = round(size[0] / MOST_WIDENING) if from_right and not is_alone else size[0]
    canvas = Image.new("L", (max(natural, room), height + above + below))
    spare = canvas.width - natural
    x = spare // 2 if is_alone else spare * from_right
    ImageDraw.Draw(canvas).text((x - min(0, left + 1), baseline + above), text, 255, font, anchor="ls")
    return canvas.resize(size, Image.Resampling.BICUBIC).point([0] * INK_FROM + [255] * (256 - INK_FROM), "1")


def _runs(text: str, from_right: bool) -> Iterator[str]:
    """Single cells, and stretches that must be shaped together in one font, in reading order."""
    parts = clusters(text)
    start = 0
    while start < len(parts):
        end = start + 1
        if needs_shaping(parts[start][0]) and is_right_to_left(parts[start][0]) == from_right:
            for index in range(end, len(parts)):
                letter = parts[index][0]
                stretch = "".join(parts[start : index + 1])
                if (letter.isalpha() and not needs_shaping(letter)) or stretch.endswith("  "):
                    break
                if needs_shaping(letter):
                    end = index + 1
        yield from _by_font("".join(parts[start:end]))
        start = end


def _by_font(run: str) -> list[str]:
    """Split a run that no one font covers."""
    if len(clusters(run)) == 1 or _face_for(_visible(run), False):
        return [run]
    pieces = [""]
    for cluster in clusters(run):
        if pieces[-1] and not _face_for(_visible(pieces[-1] + cluster), False):
            pieces.append("")
        pieces[-1] += cluster
    return pieces


def draw_line(text: str, cell_width: int, height: int, bold: bool = False) -> Image.Image:
    """An arranged line as a mask. Every character keeps its column, so that drawn lines align with native ones."""
    line = Image.new("1", (max(1, columns(text)) * cell_width, height))
    x = 0
    for stretch, from_right in stretches(text):
        for run in list(_runs(stretch, from_right))[:: -1 if from_right else 1]:
            width = columns(run) * cell_width
            if width and not run.isspace():
                line.paste(draw_run(run, width, height, bold, from_right), (x, 0))
            x += width
    return line
