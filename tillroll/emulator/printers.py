"""Picks the interpreter for a model."""

from tillroll.emulator.engine import Engine
from tillroll.emulator.escpos import EscPos
from tillroll.emulator.mobile import Star
from tillroll.emulator.paper import Paper
from tillroll.emulator.weihuang import Weihuang
from tillroll.emulator.wizarpos import WizarPos
from tillroll.emulator.woosim import Woosim
from tillroll.models import Model

_ENGINES: dict[str, type[Engine]] = {
    "woosim": Woosim,
    "star": Star,
    "wizarpos": WizarPos,
    "weihuang": Weihuang,
    "escpos": EscPos,
}


def interpreter_for(model: Model, paper: Paper | None = None) -> Engine:
    return _ENGINES[model.dialect](model, paper or Paper.of(model))


def render(model: Model, stream: bytes, paper: Paper | None = None) -> Paper:
    """The paper that a whole stream prints. The first broken rule raises a StreamError."""
    engine = interpreter_for(model, paper)
    for _ in engine.run(stream):
        pass
    return engine.paper
