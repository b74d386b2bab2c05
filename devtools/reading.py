"""Reads the text on the emulator's paper with tesseract."""

import os
import re
import subprocess
from collections import defaultdict
from itertools import pairwise

from PIL import Image, ImageChops, ImageFilter, ImageOps

from devtools.inputs import saved

ENLARGEMENT = 2
SOFTNESS_PIXELS = 0.9
RULE_DOTS = 40  # longer than any stroke of a 14 pt letter
POINT_DOTS = 7  # the largest full stop
LEADER_POINTS = 4
LEADER_PITCH_DOTS = 28


def _without_rules(picture: Image.Image) -> Image.Image:
    def long_runs(image: Image.Image) -> Image.Image:
        runs = re.sub(rb"\0{%d,}" % RULE_DOTS, lambda run: b"\1" * len(run[0]), image.tobytes())
        return Image.frombytes("L", image.size, runs).point(lambda level: 255 * (level == 1))

    flip = Image.Transpose.TRANSPOSE
    rules = ImageChops.lighter(long_runs(picture), long_runs(picture.transpose(flip)).transpose(flip))
    return ImageChops.lighter(picture, rules)


def _points(picture: Image.Image) -> list[tuple[int, int, int, int]]:
    """The box of each blot that is no larger than a full stop, from left to right."""
    data, width, boxes = picture.tobytes(), picture.width, []
    ink = {match.start() for match in re.finditer(b"\0", data)}
    steps = [down * width + across for down in (-1, 0, 1) for across in (-1, 0, 1)]
    while ink:
        blot = [ink.pop()]
        for at in blot:
            near = ink.intersection([at + step for step in steps])
            ink -= near
            blot += near
        columns = [at % width for at in blot]
        boxes.append((min(columns), min(blot) // width, max(columns) + 1, max(blot) // width + 1))
    return sorted(box for box in boxes if max(box[2] - box[0], box[3] - box[1]) <= POINT_DOTS)


def _erase_leaders(picture: Image.Image) -> None:
    """A leader is a row of points at an even pitch, which a decimal point beside it does not share."""
    by_row = defaultdict(list)
    for box in _points(picture):
        for row in range(box[1], box[3]):
            by_row[row].append(box)
    for boxes in by_row.values():
        for at in range(len(boxes) - LEADER_POINTS + 1):
            some = boxes[at : at + LEADER_POINTS]
            pitches = [after[0] - before[0] for before, after in pairwise(some)]
            if max(pitches) <= min(LEADER_PITCH_DOTS, min(pitches) + 2):
                for box in some:
                    picture.paste(255, box)


def read_lines(dots: Image.Image) -> list[str]:
    """Tesseract knows smooth letters at 300 dpi or more, so the dots are enlarged and run together, as heat does.

    It takes table rules and dot leaders for letters, however well they are printed, so they are erased first.
    """
    picture = dots.convert("L")
    picture = _without_rules(ImageOps.expand(picture.crop(ImageOps.invert(picture).getbbox()), 12, 255))
    _erase_leaders(picture)
    picture = picture.resize((picture.width * ENLARGEMENT, picture.height * ENLARGEMENT), Image.Resampling.BICUBIC)
    done = subprocess.run(
        ["tesseract", "-", "-", "--psm", "6", "--dpi", str(203 * ENLARGEMENT), "-c", "tessedit_do_invert=0"],
        input=saved(picture.filter(ImageFilter.GaussianBlur(SOFTNESS_PIXELS)), "PNG", compress_level=1),
        capture_output=True,
        check=True,
        env={**os.environ, "OMP_THREAD_LIMIT": "1"},
    )
    return [line for line in done.stdout.decode().splitlines() if line.strip()]


def on_one_line(item: str, price: str, lines: list[str]) -> bool:
    """Every letter of the item and, later on the line, every digit of its price. Case and spacing do not count."""
    name = r"\W*".join(re.escape(letter) for letter in item if letter != " ")
    amount = r" ?[.,] ?".join(re.split("[.,]", price))
    return any(re.search(rf"{name}.*(?<!\d){amount}(?!\d)", line, re.IGNORECASE) for line in lines)
