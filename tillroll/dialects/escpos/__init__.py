"""ESC/POS: one callable for each command, and the dialect's table."""

from tillroll.dialects.escpos import commands
from tillroll.dialects.escpos.commands import *  # noqa: F403
from tillroll.dialects.escpos.driver import EscPosDriver
from tillroll.dialects.escpos.images import EVERY_MAKERS
from tillroll.dialects.table import Dialect, commands_in

DRIVER = EscPosDriver
DIALECT = Dialect(
    "escpos",
    commands_in(vars(commands)),
    EVERY_MAKERS,
    start=commands.initialize(),
    poll=b"".join(map(commands.realtime_status, (1, 2, 3, 4))),
    checkpoint=commands.status(1),
    realtime=commands.REALTIME,
    others="escpos.others",
)
