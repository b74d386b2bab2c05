"""Many tills print at once through `serve`; and what it adds to the first ink, beside `lp`."""

import argparse
import base64
import re
import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.documents import receipt_text
from benchmarks.first_ink import REST_SECONDS, Shop
from benchmarks.rig import Timing, machine
from devtools.cupsd import Cupsd, wait_for
from devtools.serving import Serving
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find

MODEL = find("epson-tm-t20iii")
MOST_MB = 100
LOGO = f'<image width="576" height="100">{base64.b64encode(bytes([0x88]) * 7200).decode()}</image>'


def _till(serving: Serving, till: int, receipts: int) -> None:
    """Half of the tills post text, and the others speak ePOS-Print."""
    for number in range(receipts):
        line = f"Till {till} sale {number}.\n"
        if till % 2:
            # Its text reaches the printer as a picture, so one row of dots spells the line too.
            row = f'<image width="{8 * len(line)}" height="1">{base64.b64encode(line.encode()).decode()}</image>'
            is_taken = serving.epos(f"{LOGO}{row}<text>{line}</text><cut/>", query="timeout=300000").success
        else:
            is_taken = serving.ask("POST", "/print", line.encode()).status == 200
        if not is_taken:
            raise RuntimeError(f"{line.strip()} It was refused.")


def rush(cups: Cupsd, tills: int, receipts: int) -> bool:
    """Each till sends so many receipts. The order is read from the bytes that reach the printer."""
    with TcpServer(Device(MODEL)) as printer:
        cups.add_queue("rush", MODEL.name, printer.uri)
        with Serving(cups, "rush") as serving, ThreadPoolExecutor(tills) as threads:
            began = time.monotonic()
            list(threads.map(lambda till: _till(serving, till, receipts), range(tills)))
            wait_for(lambda: not cups.run("lpstat", "-o"), "the queue", 600)
            seconds, peak_mb = time.monotonic() - began, int(serving.fact("VmHWM")[0]) / 1024
    sales = [(int(till), int(number)) for till, number in re.findall(rb"Till (\d+) sale (\d+)\.", printer.received)]
    right = sum([number for whose, number in sales if whose == till] == list(range(receipts)) for till in range(tills))
    print(
        f"{len(sales)} of {tills * receipts} receipts in {seconds:.0f} s; {len(printer.device.errors)} printer errors"
    )
    print(f"{right} of {tills} tills had each receipt once, in order; serve's peak memory was {peak_mb:.0f} MB")
    return right == tills and peak_mb < MOST_MB and not printer.device.errors


def first_ink(cups: Cupsd, rounds: int) -> None:
    path = cups.root / "receipt"
    path.write_bytes(receipt_text())
    with socket.create_server(("127.0.0.1", 0)) as listener:
        shop = Shop(cups, listener, MODEL)
        with Serving(cups, "ours") as serving:

            def posted_seconds() -> float:
                till = threading.Thread(target=serving.ask, args=("POST", "/print", path.read_bytes()))
                time.sleep(REST_SECONDS)
                began = time.perf_counter()
                till.start()
                inked_at = shop.inked_at("ours")
                till.join()
                return inked_at - began

            times = [(shop.seconds("ours", path, ()), posted_seconds()) for _ in range(rounds + 1)][1:]
    by_lp, posted = (Timing(list(column)) for column in zip(*times, strict=True))
    print(f"First ink of a text receipt: lp {by_lp}, POST /print {posted}")
    print(f"serve adds {(posted.median - by_lp.median) * 1000:+.0f} ms")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tills", type=int, default=10)
    parser.add_argument("--receipts", type=int, default=50, help="from each till")
    parser.add_argument("--rounds", type=int, default=21, help="of the race to the first ink")
    arguments = parser.parse_args()
    print(machine())
    with Cupsd(log_level="warn") as cups:
        first_ink(cups, arguments.rounds)
        return 0 if rush(cups, arguments.tills, arguments.receipts) else 1


if __name__ == "__main__":
    sys.exit(main())
