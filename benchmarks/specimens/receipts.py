"""Receipts, on the roll and on office paper."""

import io
import random

from reportlab.lib.pagesizes import A4, A5, LEGAL, LETTER
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from benchmarks.specimens import drawing
from benchmarks.specimens.drawing import Specimen, digits

KINDS = ("roll", "narrow", "browser", "fluid", "fluid browser", "table", "zebra", "page number", "pages", "scan", "png")
GOODS = (
    *("Coffee", "Green tea", "Croissant", "Orange juice", "Bagel", "Tomato soup", "Butter", "Rye bread", "Honey"),
    *("Batteries", "Notebook", "Candles", "Soap", "Cheddar", "Apples", "Pasta", "Yoghurt", "Espresso", "Brownie"),
    *("Mustard", "Peanuts", "Sandwich", "Lemonade", "Walnuts", "Sponges", "Postcard", "Pepper", "Waffles", "Rice"),
)
EXTRAS = ("large", "family pack", "to take away", "of the day", "house brand", "gift wrapped", "second choice")
SHOPS = ("Corner Shop", "HARBOUR CAFE", "Market Street Deli", "North End Stores", "The Pantry")
DATES = ("3/14/26, 9:05 AM", "14.03.26, 09:05", "14/03/2026 09:05", "2026-03-14 09:05", "2026/03/14 9:05")
PAPERS = {"A4": A4, "Letter": LETTER, "A5": A5, "Legal": LEGAL, "A4 landscape": A4[::-1]}


class _Receipt:
    """Chooses a design, and draws it from the top down."""

    def __init__(self, kind: str, rng: random.Random) -> None:
        self.kind, self.rng, self.out = kind, rng, io.BytesIO()
        self.font, self.bold = drawing.fonts(rng)
        on_roll = kind in ("roll", "narrow")
        fixed = on_roll or kind == "browser" or (kind in ("page number", "scan", "png") and rng.random() < 0.5)
        self.size = rng.randint(8, 10 if fixed else 14)
        self.pitch = self.size * rng.uniform(1.6 if kind in ("table", "zebra") else 1.25, 1.9)
        self.paper = "roll" if on_roll else rng.choices(list(PAPERS), (5, 5, 1, 1, 1))[0]
        self.page = (rng.choice((58, 80, 80)) * mm, 297 * mm) if on_roll else PAPERS[self.paper]
        self.margin = rng.uniform(4, 6) * mm if on_roll else rng.uniform(11, 25) * mm
        self.width = rng.uniform(58, 80) * mm if fixed and not on_roll else self.page[0] - 2 * self.margin
        self.left = rng.choice((self.margin, (self.page[0] - self.width) / 2))
        self.columns = rng.choice((2, 2, 3) if fixed else (2, 3, 4))
        self.style = {"table": "boxed", "zebra": "zebra"}.get(kind) or rng.choice(
            ("plain", "rules", "rules", "dashed", "hyphens", "leaders", "underlined")
        )
        if self.style == "leaders":
            self.columns = 2
        self.browser = None
        if "browser" in kind or (kind == "pages" and rng.random() < 0.5):
            self.browser = rng.choice(("Firefox", "Chromium"))
        self.shop, self.date, self.header_font = rng.choice(SHOPS), rng.choice(DATES), drawing.fonts(rng)[0]
        self.address = rng.choice(("http://till.example/receipt/", "file:///home/till/r", "localhost:8080/?sale="))
        self.address += digits(rng, 4)
        self.canvas = Canvas(self.out, self.page, invariant=True)
        self.y = self.page[1] - self.margin
        self.page_count = 1
        self.column_pt = stringWidth("000.00", self.bold, self.size) + self.size
        if not fixed:
            self.column_pt = max(self.column_pt, self.width * rng.uniform(0.1, 0.17))

    def _room(self, height_pt: float) -> None:
        if self.y - height_pt < self.margin + 12:
            self._next_page()

    def _next_page(self) -> None:
        self._header_and_footer()
        self.canvas.showPage()
        self.y, self.page_count = self.page[1] - self.margin, self.page_count + 1

    def _header_and_footer(self) -> None:
        canvas, (width, height), number = self.canvas, self.page, self.page_count
        total = max(number, 2 if self.kind == "pages" else 1)
        if self.browser == "Firefox":
            canvas.setFont(self.header_font, 10)
            for y, left, right in ((height - 10, self.shop, self.address), (4, f"{number} of {total}", self.date)):
                canvas.drawString(1, y, left)
                canvas.drawRightString(width - 1, y, right)
        elif self.browser:
            canvas.setFont(self.header_font, 8)
            canvas.drawString(24, height - 22, self.date)
            canvas.drawCentredString(width * 0.55, height - 22, self.shop)
            canvas.drawString(24, 17, self.address)
            canvas.drawRightString(width - 24, 17, f"{number}/{total}")
        elif self.kind in ("page number", "pages"):
            canvas.setFont(self.font, 9)
            text = (str(number), f"Page {number} of {total}", f"- {number} -")[self.size % 3]
            if self.columns == 2:
                canvas.drawCentredString(width / 2, self.margin - 6, text)
            else:
                canvas.drawRightString(width - self.margin, self.margin - 6, text)

    def _centred(self, text: str, font: str, size: float) -> None:
        size = min(size, self.width / stringWidth(text, font, 1))
        self._room(size * 1.5)
        self.y -= size * 1.5
        self.canvas.setFont(font, size)
        self.canvas.drawCentredString(self.left + self.width / 2, self.y + size * 0.4, text)

    def _rule(self) -> None:
        if self.style == "hyphens":
            self._centred("-" * int(self.width / stringWidth("-", self.font, self.size)), self.font, self.size)
            return
        if self.style in ("rules", "dashed", "leaders"):
            self.canvas.setDash([3, 2] if self.style == "dashed" else [])
            self.canvas.setLineWidth(0.75)
            self.canvas.line(self.left, self.y - 4, self.left + self.width, self.y - 4)
        self.y -= 0 if self.style == "boxed" else 8

    def _row(self, name: str, cells: list[str], font: str, shade: float = 1) -> None:
        self._room(self.pitch)
        self.y -= self.pitch
        canvas, right = self.canvas, self.left + self.width
        pad, base = 3 if self.style in ("boxed", "zebra") else 0, self.y + (self.pitch - self.size * 0.7) / 2
        canvas.setLineWidth(0.5)
        if shade < 1:
            canvas.setFillGray(shade)
            canvas.rect(self.left, self.y, self.width, self.pitch, 0, 1)
            canvas.setFillGray(0)
        if self.style == "boxed":
            edges = [right - index * self.column_pt for index in range(self.columns)]
            canvas.grid([self.left, *reversed(edges)], [self.y, self.y + self.pitch])
        elif self.style == "underlined":
            canvas.line(self.left, self.y, right, self.y)
        elif self.style == "leaders":
            room = self.width - stringWidth(f"{name}  {cells[-1]}", font, self.size)
            name += " " + "." * int(room / stringWidth(".", font, self.size))
        canvas.setFont(font, self.size)
        canvas.drawString(self.left + pad, base, name)
        for index, cell in enumerate(reversed(cells)):
            canvas.drawRightString(right - pad - index * self.column_pt, base, cell)

    def _cells(self, count: str, each: str, amount: str) -> list[str]:
        return [*(count, each)[: self.columns - 2], amount]

    def _items(self) -> list[tuple[str, str]]:
        rng, pairs, total = self.rng, [], 0
        point, shade = rng.choice("..,"), rng.uniform(0.82, 0.96) if self.style == "zebra" else 1
        long_share, room_pt = rng.choice((0, 0.2, 0.5)), self.width - (self.columns - 1) * self.column_pt - 6

        def money(cents: int) -> str:
            return f"{cents // 100}{point}{cents % 100:02}"

        self._row("Item", self._cells("Qty", "Each", "Price"), self.bold)
        names = rng.sample(GOODS, rng.randint(10, 14) if self.kind == "pages" else rng.randint(4, 8))
        for index, short in enumerate(names):
            if self.kind == "pages" and index == len(names) * 2 // 3:
                self._next_page()
            name = f"{short} {rng.choice(EXTRAS)}" if rng.random() < long_share else short
            while " " in name and stringWidth(name, self.font, self.size) > room_pt:
                name = name.rpartition(" ")[0]
            count, each = rng.randint(1, 3), rng.randint(45, 2400)
            total += count * each
            pairs.append((name, money(count * each)))
            self._row(name, self._cells(str(count), money(each), pairs[-1][1]), self.font, 1 if index % 2 else shade)
        self._rule()
        self._row("Total", self._cells("", "", money(total)), self.bold)
        return pairs

    def _codes(self) -> dict[str, str]:
        rng, codes = self.rng, {}
        for kind in rng.sample(drawing.SYMBOLOGIES, rng.choice((1, 1, 2))):
            code = drawing.code(kind, rng, self.width, narrow=self.kind == "narrow")
            self._room(code.height_pt + 48)
            slack = self.width - code.width_pt
            x = self.left + slack * rng.choice((0.5, 0.5, 0.5, 0, 1) if self.paper != "roll" else (0.5,))
            code.draw(self.canvas, x, self.y - 12)
            self.y -= code.height_pt + 24
            if kind in drawing.LINEAR and rng.random() < 0.6:
                self.canvas.setFont(self.font, 8)
                self.canvas.drawCentredString(x + code.width_pt / 2, self.y + 3, code.text)
            codes[code.text] = kind
        return codes

    def draw(self) -> Specimen:
        rng = self.rng
        if rng.random() < 0.4:
            high = rng.uniform(8, 16) * mm
            self.y -= high + 4
            x = self.left + rng.choice((0, 0.5, 0.5)) * (self.width - 2 * high)
            self.canvas.drawImage(drawing.logo(rng), x, self.y + 4, 2 * high, high)
        self._centred(self.shop, self.bold, self.size * rng.uniform(1.2, 1.8))
        self._centred(f"{rng.randint(1, 99)} Station Road, Newtown", self.font, self.size)
        self._centred(f"Receipt {digits(rng, 5)}", self.font, self.size)
        self.y -= 4
        self._rule()
        pairs = self._items()
        codes = self._codes()
        self._centred(rng.choice(("Thank you", "Thank you for shopping with us")), self.font, self.size)
        self._header_and_footer()
        self.canvas.save()
        traits = (
            f"{self.paper} {self.page[0] / mm:.0f} mm, ink {self.width / mm:.0f} mm, {self.font.rpartition('/')[2]} "
            f"{self.size} pt, {self.columns} columns, {self.style}{f', {self.browser}' if self.browser else ''}"
        )
        return Specimen(self.kind, self.out.getvalue(), codes, pairs, traits)


def receipt(kind: str, rng: random.Random) -> Specimen:
    design = _Receipt(kind, rng)
    made = design.draw()
    if kind not in ("scan", "png"):
        return made
    if design.page_count > 1:  # an image holds one page
        return receipt(kind, rng)
    if kind == "scan":
        return made._replace(document=drawing.scanned(made.document, rng))
    dpi = rng.choice((192, 203, 300))
    return made._replace(document=drawing.png(drawing.pictures(made.document, dpi)[0], rng.choice((dpi, None))))
