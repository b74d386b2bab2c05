"""Reads a magnetic card and prints a slip that shows only its last digits: card_read.py DEVICE_URI MODEL"""

import sys

from tillroll.api import Printer, Receipt, read_card

card = read_card(Printer(sys.argv[1], sys.argv[2]), tracks=(1, 2), seconds=30)
if card is None:
    sys.exit("No card was swiped.")
Receipt().row("Card", card.masked_number).send(sys.argv[1], sys.argv[2])
