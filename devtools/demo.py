"""`make demo`: prints a browser's receipt with lp, through a real cupsd, on a virtual Woosim DT380."""

from devtools.cupsd import ROOT, Cupsd, wait_for
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find


def main():
    document, picture = ROOT / "tests/samples/browser-80mm.pdf", ROOT / "build/demo.png"
    device = Device(find("woosim-dt380"))
    with Cupsd() as cups, TcpServer(device) as printer:
        cups.add_queue("till", "woosim-dt380", printer.uri)
        print(f"$ lp -d till {document.relative_to(ROOT)}")
        job = cups.submit("till", document)
        state = cups.wait(job)
        if state != "completed" or device.errors:
            raise SystemExit(f"{cups.log(job)}\nThe job is {state}. {device.errors}")
        wait_for(lambda: device.paper.cuts, "the cut")
    picture.parent.mkdir(exist_ok=True)
    device.paper.picture().save(picture)
    print(f"Printed {device.paper.length_dots // 8} mm from {len(printer.received)} bytes. The paper is in {picture}")


if __name__ == "__main__":
    main()
