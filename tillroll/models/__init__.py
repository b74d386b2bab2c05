"""The printers that Tillroll knows, as data."""

from tillroll.models.catalogue import MODELS, find
from tillroll.models.record import DOTS_PER_MM, Model

__all__ = ["DOTS_PER_MM", "MODELS", "Model", "find"]
