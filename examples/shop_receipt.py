"""A shop's receipt, the same on every model: shop_receipt.py DEVICE_URI MODEL"""

import sys

from tillroll.api import Receipt

ITEMS = [(2, "Café crème", 3.20), (1, "Rye loaf, sliced and packed in a paper bag", 4.15), (4, "Green tea 緑茶", 2.50)]

receipt = Receipt(warn=print)
receipt.text("CORNER STORE", align="center", size=2, bold=True)
receipt.text("12 Market Street", align="center").rule()
for count, name, price in ITEMS:
    receipt.row(f"{count} x", name, f"{count * price:.2f}", widths=(3, None, 6), align=("right", "left", "right"))
receipt.rule().row("TOTAL", f"£{sum(count * price for count, _, price in ITEMS):.2f}", bold=True, height=2)
receipt.barcode("R004821").qr("https://example.org/r/4821")
receipt.text(" Thank you ", align="center", invert=True).cut().drawer()

print(receipt.send(sys.argv[1], sys.argv[2]).value)
