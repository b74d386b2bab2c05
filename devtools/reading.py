"""Reads the text on the emulator's paper with tesseract."""

import os
import re
import subprocess

from PIL import Image, ImageFilter, ImageOps

from devtools.inputs import saved

ENLARGEMENT = 2
SOFTNESS_PIXELS = 0.9


def read_lines(dots: Image.Image) -> list[str]:
    """Tesseract knows smooth letters at 300 dpi or more, so the dots are enlarged and run together, as heat does."""
    picture = dots.convert("L")
    picture = ImageOps.expand(picture.crop(ImageOps.invert(picture).getbbox()), 12, 255)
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
