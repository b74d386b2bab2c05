"""What programs use: a receipt to build, a printer to send to, its card readers and its flash."""

import importlib
from typing import TYPE_CHECKING

from tillroll.api.cards import Card, read_card, secured_reader, smart_card
from tillroll.api.flash import download, store_logo
from tillroll.api.printer import Printer, Status
from tillroll.delivery.outcome import Outcome

if TYPE_CHECKING:
    from tillroll.api.receipt import Receipt
else:

    def __getattr__(name: str) -> object:
        """A receipt needs Pillow, and `tillroll doctor` must run without it to say that it is missing."""
        if name not in ("Receipt", "receipt"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = importlib.import_module(f"{__name__}.receipt")
        return module.Receipt if name == "Receipt" else module

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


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
