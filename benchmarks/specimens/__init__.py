"""Seeded documents of the kinds that tills, browsers and carriers make, each with what must be readable."""

import random

from benchmarks.specimens import labels, receipts
from benchmarks.specimens.drawing import Specimen, pictures
from devtools.scanning import scan_picture

KINDS = (*receipts.KINDS, *labels.KINDS)
SOURCE_DPI = 300


def specimen(seed: int) -> Specimen:
    """The first document of this seed whose codes all scan in the source."""
    kind, rng = KINDS[seed % len(KINDS)], random.Random(seed)
    while True:
        made = labels.sheet(kind, rng) if kind in labels.KINDS else receipts.receipt(kind, rng)
        if set(made.codes) <= set().union(*map(scan_picture, pictures(made.document, SOURCE_DPI))):
            return made
