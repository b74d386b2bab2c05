"""Shelf labels on black-mark paper: black_mark_label.py DEVICE_URI MODEL"""

import sys

from tillroll.api import Receipt

for name, price, number in [("Oat milk 1 l", "1.89", "400638133393"), ("Rye loaf", "4.15", "590123412345")]:
    label = Receipt().row(name, price, bold=True, height=2).barcode(number, "ean13")
    label.send(sys.argv[1], sys.argv[2], {"MediaType": "BlackMark", "CutMedia": "None"})
