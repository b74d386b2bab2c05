"""A ticket laid out with Woosim's own page mode commands: page_mode_ticket.py DEVICE_URI MODEL"""

import sys

from tillroll.api import Printer
from tillroll.dialects import woosim as w

QR, LEFT_TO_RIGHT, BOTTOM_TO_TOP = 2, 0, 1

ticket = [
    w.initialize() + w.page_mode() + w.page_area(0, 0, 384, 280),
    w.box(384, 280, 3) + w.draw_line(56, 0, 56, 279, 2),
    w.page_direction(BOTTOM_TO_TOP) + w.page_position(86, 18) + b"ADMIT ONE",
    w.page_direction(LEFT_TO_RIGHT),
    w.page_position(76, 16) + w.truetype_ascii(40, 40, b"River Tour"),
    w.page_position(76, 66) + b"Row 4, seat 12",
    w.page_position(84, 120) + w.symbol(QR, 0, ord("M"), 6, b"T-0412"),
    w.draw_ellipse(300, 184, 50, 50, 2) + w.draw_ellipse(300, 184, 20, 20, 2) + w.fill(300, 150),
    w.print_and_leave_page() + w.feed_dots(120),
]
Printer(sys.argv[1], sys.argv[2]).send(b"".join(ticket))
