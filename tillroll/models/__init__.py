"""The printers that Tillroll knows, as data."""

from tillroll.models.catalogue import MODELS
from tillroll.models.record import DOTS_PER_MM, Model

__all__ = ["DOTS_PER_MM", "MODELS", "Model", "find"]


def find(name: str) -> Model:
    """The model with this name, or with this label on the device, however it is spelt."""
    if name in MODELS:
        return MODELS[name]
    from tillroll.models.names import search  # late, because a filter always has the exact name

    return search(name)
