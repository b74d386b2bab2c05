"""Writes ePOS-Print's elements as tills do."""

import base64


def image(mask, attributes=""):
    """As Epson's SDK does, with each row padded to a byte."""
    data = base64.b64encode(mask.tobytes()).decode()
    return f'<image width="{mask.width}" height="{mask.height}" {attributes}>{data}</image>'


def odoo_image(mask):
    """Odoo joins all the dots, and reads each eight as a number. So a short last byte has its dots at the low end."""
    bits = "".join("1" if level else "0" for level in mask.convert("L").tobytes())
    data = base64.b64encode(bytes(int(bits[at : at + 8], 2) for at in range(0, len(bits), 8))).decode()
    return f'<image width="{mask.width}" height="{mask.height}" align="center">{data}</image>'
