"""`serve`."""

from argparse import ArgumentParser, Namespace

from tillroll.admin.queues import usual_queue
from tillroll.cli.arguments import QUEUE_HELP, examples

HTTP_PORT = 8631


def define_serve(parser: ArgumentParser) -> None:
    parser.add_argument("-d", "--queue", help=QUEUE_HELP)
    parser.add_argument(
        "--http",
        metavar="[HOST:]PORT",
        help=f"take documents and ePOS-Print here; HOST is loopback unless given (default: {HTTP_PORT}, without --raw)",
    )
    parser.add_argument("--raw", metavar="[HOST:]PORT", help="take ESC/POS here, as a printer does on port 9100")
    parser.add_argument("--origin", metavar="URL", action="append", default=[], help="a site whose pages may print")
    parser.add_argument(
        "--host", metavar="NAME", action="append", default=[], help="another name by which tills reach this machine"
    )
    examples(parser, "serve -d till --origin https://till.example", "serve -d till --http 8631 --raw 0.0.0.0:9100")


def run_serve(arguments: Namespace) -> None:
    import asyncio
    import logging

    from tillroll.server.access import Access
    from tillroll.server.service import Address, leave_root, serve
    from tillroll.server.spooler import Spooler

    given = {"http": arguments.http or (None if arguments.raw else str(HTTP_PORT)), "raw": arguments.raw}
    addresses = {name: Address.read(f"--{name}", text) for name, text in given.items() if text}
    access = Access(arguments.origin, [*arguments.host, *(address.host for address in addresses.values())])
    spooler = Spooler(arguments.queue or usual_queue("-d QUEUE"))
    listeners = {name: address.listen() for name, address in addresses.items()}
    leave_root(spooler.model)

    def ready() -> None:
        for name, listener in listeners.items():
            print(f"{name}: {Address(*listener.getsockname()[:2])}", flush=True)

    logging.basicConfig(format="tillroll: %(message)s")
    asyncio.run(serve(spooler, access, listeners.get("http"), listeners.get("raw"), ready))
