"""Halftoning only around the ink gives the dots that halftoning the whole strip would."""

import random

import pytest
from PIL import Image, ImageDraw

from tillroll.imaging.halftone import dots
from tillroll.imaging.halftone.dots import halftone


@pytest.mark.parametrize("seed", range(40))
def test_not_a_dot_differs(seed, monkeypatch):
    rng, grey = random.Random(seed), Image.new("L", (384, 120), 255)
    for _ in range(rng.randint(1, 25)):
        x, y = rng.randint(-5, 383), rng.randint(-5, 119)
        box = (x, y, x + rng.choice((0, 1, 4, 30, 150)), y + rng.choice((0, 1, 4, 20)))
        ImageDraw.Draw(grey).rectangle(box, rng.choice((0, 90, 160, 210, 225)))
    darkness = rng.randint(-3, 3)
    in_boxes = halftone(grey, "Auto", darkness)
    monkeypatch.setattr(dots, "inked_boxes", lambda image: [(0, 0, *image.size)])
    assert in_boxes == halftone(grey, "Auto", darkness)


@pytest.mark.parametrize("method", ["Auto", "Diffusion", "Ordered", "Threshold"])
@pytest.mark.parametrize("seed", range(10))
def test_a_strip_in_two_parts_shows_no_seam(seed, method):
    rng, grey = random.Random(seed), Image.new("L", (384, 160), 255)
    grey.paste(Image.frombytes("L", (8, 8), rng.randbytes(64)).resize((90, 120)), (rng.randint(0, 290), 20))
    for _ in range(25):
        x, y = rng.randint(-5, 383), rng.randint(40, 100)
        box = (x, y, x + rng.choice((0, 1, 4, 30, 150)), y + rng.choice((0, 1, 4, 30)))
        ImageDraw.Draw(grey).rectangle(box, rng.choice((0, 90, 160, 210, 225)))
    whole, rows = halftone(grey, method), dots.prepare(grey, method)
    for seam in range(70, 90):
        assert rows(0, seam).tobytes() + rows(seam, grey.height).tobytes() == whole
