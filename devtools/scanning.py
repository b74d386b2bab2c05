"""Reads the barcodes on the emulator's paper."""

import contextlib

import zxingcpp
from PIL import Image

from tillroll.emulator.paper import Paper

SCANNED = ("AllLinear", "QRCode", "DataMatrix", "PDF417", "MicroPDF417", "Aztec", "MaxiCode")


def scan(paper: Paper) -> set[str]:
    """The text of every barcode on the paper."""
    return scan_picture(paper.picture().convert("L"))


def scan_picture(picture: Image.Image) -> set[str]:
    found = set[str]()
    for kind in SCANNED:
        # One reader at a time, because some raise on patterns that only look like their own.
        with contextlib.suppress(ValueError):
            found |= {code.text for code in zxingcpp.read_barcodes(picture, getattr(zxingcpp.BarcodeFormat, kind))}
    return found
