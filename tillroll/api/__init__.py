"""What programs use: a receipt to build, a printer to send to, its card readers and its flash."""

from tillroll.api.cards import Card, read_card, secured_reader, smart_card
from tillroll.api.flash import download, store_logo
from tillroll.api.printer import Printer, Status
from tillroll.api.receipt import Receipt
from tillroll.link.session import Outcome

__all__ = [
    "Card",
    "Outcome",
    "Printer",
    "Receipt",
    "Status",
    "download",
    "read_card",
    "secured_reader",
    "smart_card",
    "store_logo",
]
