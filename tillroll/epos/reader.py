"""Turns a request's elements into the commands of an ESC/POS printer, as the printer's own service does.

Text, images and codes all become rows of dots here. So they look alike on every model, and whatever cannot be printed
is known before anything is.
"""

from itertools import groupby
from xml.etree.ElementTree import Element

from tillroll.dialects.driver import Driver
from tillroll.epos import budget, codes, images
from tillroll.epos.attributes import BYTE, choice, number
from tillroll.epos.commands import Commands
from tillroll.epos.envelope import name_of
from tillroll.epos.page import MOST_DOTS, Page
from tillroll.epos.roll import Roll
from tillroll.epos.rules import strokes
from tillroll.epos.style import Style
from tillroll.epos.surface import Surface
from tillroll.errors import CommandError, DocumentError
from tillroll.models import Model

CUTS = tuple(kind + full for full in ("", "_fullcut") for kind in ("feed", "no_feed", "reserve"))
PATTERNS = (*(f"pattern_{name}" for name in (*"abcde", *range(11))), "error", "paper_end", "none")
BEEPS_IN_A_BUZZ, MOST_BUZZES = 2, 5  # repeat="0" asks for a sound with no end, which nothing here could stop


def _draw(element: Element, surface: Surface) -> None:
    """The elements that may stand both in a page and outside one."""
    name, style = name_of(element), surface.style
    style.read_placing(element)
    match name:
        case "text":
            style.read_text(element)
            if "x" in element.attrib:
                surface.move_to(number(element, "x"))
            surface.write(element.text or "")
        case "feed" if "unit" in element.attrib:
            surface.feed(number(element, "unit", BYTE))
        case "feed" if "pos" not in element.attrib:
            surface.feed(number(element, "line", BYTE, 1) * style.line_dots)
        case "barcode" | "symbol":
            surface.budget.spend(budget.CODES)
            draw = codes.barcode if name == "barcode" else codes.symbol
            surface.put_block(draw(element, surface.width_dots), hangs=name == "symbol")
        case "logo":
            raise DocumentError("a logo that is stored in an Epson cannot be drawn; send it as an image")
        case _:
            where = " in a page" if isinstance(surface, Page) else ""
            raise DocumentError(f"the element {name[:40]!r} is not supported{where}")


def _page(element: Element, roll: Roll) -> None:
    roll.end_line()
    page = Page(roll.width_dots, roll.style, roll.budget)
    for child in element:
        match name_of(child):
            case "area":
                page.set_area(child)
            case "direction":
                page.set_direction(child)
            case "position":
                page.go_to(number(child, "x"), number(child, "y"))
            case "line" | "rectangle" as name:
                page.draw(child, is_rectangle=name == "rectangle")
            case "image":
                number(child, "height", range(1, MOST_DOTS + 1))
                page.put_block(images.joined(images.strips(child, page.width_dots, roll.budget)))
            case name:
                if name == "text" and "y" in child.attrib:
                    page.go_to(None, number(child, "y"))
                _draw(child, page)
    whole = page.finish()
    if whole.height:
        for strip in images.fitted(lambda y1, y2: whole.crop((0, y1, whole.width, y2)), *whole.size, roll.width_dots):
            roll.put_line(strip, 0, False)


class _Reader:
    def __init__(self, driver: Driver) -> None:
        assert isinstance(driver.model, Model)
        self._driver, self._model = driver, driver.model
        self.roll = Roll(driver, Style(), budget.Budget())
        self.commands = Commands(self._model, self.roll)
        self._to_blade_dots = self._model.to_dots(driver.least_feed_mm)
        self._has_marks = False  # as a `layout` says

    def read(self, element: Element) -> None:
        roll = self.roll
        match name_of(element):
            case "image":
                roll.style.read_placing(element)
                roll.put_strips(images.strips(element, roll.width_dots, roll.budget))
            case "page":
                _page(element, roll)
            case "hline":
                roll.rule(number(element, "x1"), number(element, "x2"), strokes(element))
            case "vline-begin":
                roll.begin_upright(number(element, "x"), strokes(element))
            case "vline-end":
                roll.end_upright(number(element, "x"), strokes(element))
            case "rotate-begin":
                roll.begin_turning()
            case "rotate-end":
                roll.end_turning()
            case "feed" if "pos" in element.attrib:
                self._feed_to(choice(element, "pos", "next_tof", "current_tof", "cutting", "peeling"))
            case "cut":
                self._act(budget.CUTS, self._cut(choice(element, "type", *CUTS)))
            case "pulse":
                pin = 5 if choice(element, "drawer", "drawer_1", "drawer_2") == "drawer_2" else 2
                length = choice(element, "time", *(f"pulse_{ms}" for ms in range(100, 600, 100)))
                self._act(budget.SIGNALS, self._driver.pulse(pin, int(length.removeprefix("pulse_"))))
            case "sound":
                buzzes = min(MOST_BUZZES, -(-number(element, "repeat", BYTE, 1) // BEEPS_IN_A_BUZZ) or MOST_BUZZES)
                if choice(element, "pattern", *PATTERNS) != "none":
                    self._act(budget.SIGNALS, self._driver.buzz() * buzzes)
            case "layout":  # the paper's sizes are the queue's to set
                self._has_marks = choice(element, "type", "receipt", "receipt_bm", "label", "label_bm") != "receipt"
            case "reset":
                roll.end_line()
                roll.style.reset()
            case "recovery":
                pass  # delivery recovers by itself
            case _:
                _draw(element, roll)

    def _act(self, limit: budget.Limit, command: bytes) -> None:
        self.roll.budget.spend(limit)
        self.roll.end_line()
        self.roll.send(command)

    def _cut(self, kind: str) -> bytes:
        """`reserve` only saves paper, so it cuts at once."""
        partial = not (kind.endswith("fullcut") and self._driver.cuts_fully)
        if not self._model.cutter:  # the receipt comes out to the tear bar
            return b"" if kind.startswith("no_feed") else self._driver.feed(self._to_blade_dots)
        if kind.startswith("no_feed"):
            return self._driver.cut(partial=partial)
        return self._driver.commands["feed_and_partial_cut" if partial else "feed_and_cut"](0)

    def _feed_to(self, position: str) -> None:
        if self._has_marks or position == "next_tof":
            if not self._model.feeds_to_mark:
                raise DocumentError("the printer has no sensor with which to feed to a mark")
            self._act(budget.CUTS, self._driver.feed_to_mark())
            return
        self.roll.end_line()
        if position != "current_tof":
            self.roll.move_down(self._to_blade_dots)


def _check_shape(document: Element, spent: budget.Budget) -> None:
    """Text or elements in a place where nothing reads them would be lost."""
    for parent in document.iter():
        spent.spend(budget.ELEMENTS)
        name = name_of(parent)
        if len(parent) and parent is not document and name != "page":
            raise DocumentError(f"the element {name[:40]!r} cannot hold others")
        loose = [child.tail for child in parent]
        loose += [parent.text] if name not in ("text", "image", "barcode", "symbol", "command") else []
        if any(text and not text.isspace() for text in loose):
            raise DocumentError(f"there is text in {name[:40]!r}, outside any text element")


def commands_of(document: Element, driver: Driver) -> bytes:
    """Empty for a document that asks nothing of the printer. DocumentError refuses the whole of a bad one."""
    reader = _Reader(driver)
    _check_shape(document, reader.roll.budget)
    try:
        for is_command, elements in groupby(document, lambda element: name_of(element) == "command"):
            if is_command:  # one command may be spread over several elements
                reader.commands.send("".join(element.text or "" for element in elements))
            else:
                for element in elements:
                    reader.read(element)
    except CommandError as error:
        raise DocumentError(str(error)) from None
    reader.commands.finish()
    commands = reader.roll.finish()
    return driver.begin_page() + commands + driver.end_page() if commands else b""
