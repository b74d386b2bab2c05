"""`setup`."""

import os
import pwd
import shlex
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from contextlib import suppress

from tillroll.admin import install, programs, queues, sharing
from tillroll.admin.probe import Probe, probe, working_way
from tillroll.cli.arguments import DEVICE_HELP, add_json, add_model, add_options, examples, given_options, report
from tillroll.cli.questions import Questions, tell
from tillroll.cups.client.queues import Queue, scheduler
from tillroll.cups.devices import policy_for
from tillroll.cups.invocation import COMMANDS, RAW, QueuePpd
from tillroll.cups.secure_printing import host_of
from tillroll.errors import LinkError, OptionError, QueueError, TillrollError
from tillroll.job.actions import command_file
from tillroll.job.settings import resolve
from tillroll.job.testpage import graphics_strip_stream
from tillroll.models import Model, find
from tillroll.models.recognition import agrees
from tillroll.printable import with_article
from tillroll.transport.address import EXAMPLES, read_address
from tillroll.transport.discovery import discover, model_of, refusal_of, stable_path
from tillroll.transport.network import ask_host
from tillroll.transport.serial import baud_of
from tillroll.transport.sightings import Sighting
from tillroll.transport.tcp import followed, host_and_port
from tillroll.transport.uri import RAW_PORT, SCHEME, DeviceUri, parse_uri

VIRTUAL_MODEL = "woosim-dt380"
PRINT_SECONDS = 120
NETWORK_KINDS = ("tcp", "epos")


def define_setup(parser: ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--device", metavar="URI", help=f"the printer, if it cannot be found: {DEVICE_HELP}")
    where.add_argument("--port", metavar="PATH", help="its serial port; the speed is found by trying")
    where.add_argument(
        "--virtual", metavar="FOLDER", nargs="?", const="", help="no printer: save PNG files (default: ~/Receipts)"
    )
    where.add_argument("--register", action="store_true", help="only make a pip installation known to CUPS")
    add_model(parser, required=False)
    parser.add_argument("--baud", type=int, help="the serial port's speed, for a printer that does not answer")
    parser.add_argument(
        "-d",
        "--name",
        "--queue",
        dest="name",
        help="the queue's name (default: the one that you have, else tillroll or tillroll-virtual)",
    )
    add_options(parser)
    parser.add_argument("--default", action="store_true", help="make it the default printer")
    parser.add_argument("--share", action=BooleanOptionalAction, help="let other machines print to it")
    parser.add_argument("--test-page", action=BooleanOptionalAction, help="print a test page")
    parser.add_argument(
        "--try-graphics", action="store_true", help="print a strip with each graphics command, and keep the best"
    )
    parser.add_argument("-y", "--yes", action="store_true", help="ask nothing")
    add_json(parser)
    examples(
        parser,
        "setup",
        "setup --device 192.168.1.50",
        "setup --port /dev/ttyUSB0 --name till -o Drawer=After --test-page",
        "setup --virtual ~/Receipts",
    )


def run_setup(arguments: Namespace) -> None:
    ask = Questions(silent=arguments.yes)
    if arguments.register or not programs.registered():
        programs.register()
        tell(f"Registered this installation with CUPS, in {programs.server_bin()}.")
    if arguments.register:
        return
    known = queues.our_queues()
    name = arguments.name or _usual_name(arguments, known)
    options, before = given_options(arguments), install.existing(name)
    old_ppd = QueuePpd.parse(before.ppd_text() if before else "")
    found = _find_printer(arguments, before, old_ppd, ask)
    model = found.model or _ask_model(found, ask)
    if found.doubt:
        tell(f"Check the model: {found.doubt}.")
    if (own := found.own_model) and own.name != model.name:
        its, ours = with_article(own.name), with_article(model.name)
        tell(f"The printer calls itself {its}, not {ours}; -m {own.name} changes that.")
        model = own if not arguments.model and ask.yes("Change it now?") else model
    chosen = old_ppd.defaults.get("firmware") if old_ppd.model_name == model.name else None
    if model.firmware != find(model.name).firmware and chosen in (None, "Unknown"):
        options = {"firmware": model.firmware} | options
    plan = install.Plan(
        name, str(_final_uri(found, ask)), find(model.name), options, arguments.share, arguments.default
    )
    changes = install.apply(plan)
    if arguments.share:  # before any test page, as CUPS may have to restart
        changes += _publish_roll(name)
    if arguments.try_graphics:
        changes += _try_graphics(plan, ask)
    if arguments.test_page or (arguments.test_page is None and changes and ask.yes("Print a test page?")):
        _print(Queue(name), command_file("PrintSelfTestPage"), "Test page", COMMANDS)
        if arguments.test_page is None and not ask.yes("Does it show a ruler, a grey ramp and a barcode?"):
            changes += _try_graphics(plan, ask)
    if not known and not arguments.default and ask.possible:
        changes += _offer_default(name, ask)
    if arguments.share:
        tell("Other machines can reach the queue once CUPS listens for them: sudo cupsctl --share-printers")
    done = ", ".join(changes).capitalize() if changes else "Nothing needed changing"
    lp = f"lp -d {shlex.quote(name)}"
    text = f"{done}: {name} is {with_article(model.name)} on {plan.uri}"
    text += f"\nPrint with: {lp} FILE\nTry it now: echo Hello | {lp}"
    report(arguments, {"queue": name, "model": model.name, "uri": plan.uri, "changes": changes}, text)


def _usual_name(arguments: Namespace, known: dict[str, str]) -> str:
    """The queue that is meant, of the `known` ones with their device URIs, or the name for a new one."""
    if arguments.virtual is not None:
        return "tillroll-virtual"
    if "tillroll" in map(str.lower, known) or not known:
        return "tillroll"
    devices = {}
    for name, text in known.items():
        with suppress(TillrollError):
            devices[name] = _identity(_named(text))
    if given := arguments.device or arguments.port:
        device = _identity(_named(given))
        return next((name for name in devices if queues.is_stock(known[name]) and devices[name] == device), "tillroll")
    if any(found.likely and _identity(found.uri) not in devices.values() for found in discover()):
        return "tillroll"  # for a printer that has no queue yet
    adjusts = arguments.test_page or arguments.try_graphics or arguments.options or arguments.default
    if adjusts or arguments.share is not None:
        if usual := queues.usual_among(list(known)):
            return usual
        raise queues.several(list(known))
    stock = [name for name, text in known.items() if queues.is_stock(text)]
    real = [name for name, text in known.items() if not text.startswith(f"{SCHEME}virtual/")]
    if usual := stock[0] if stock else queues.usual_among(real):
        tell(f"Setting up the queue {usual}. For another printer, give a new name with --name.")
    return usual or "tillroll"


def _identity(uri: DeviceUri) -> tuple[str | None, ...]:
    address = os.path.realpath(uri.path) if uri.kind == "serial" else uri.address.lower().removesuffix(":9100")
    return uri.kind, address, uri.parameters.get("serial"), uri.parameters.get("port")


def _publish_roll(name: str) -> list[str]:
    try:
        return sharing.publish_roll(Queue(name))
    except QueueError as error:
        tell(f"Phones cannot pick the roll yet: {error}.")
        tell(f"Try again with: sudo tillroll setup --name {shlex.quote(name)} --share")
        return []


def _offer_default(name: str, ask: Questions) -> list[str]:
    old = queues.default_destination()
    if old == name or not ask.yes(f"Make {name} the default printer{f', in place of {old}' if old else ''}?"):
        return []
    with scheduler() as connection:
        connection.setDefault(name)
    return ["made it the default"]


def _find_printer(arguments: Namespace, before: Queue | None, old_ppd: QueuePpd, ask: Questions) -> Probe:
    model = find(arguments.model) if arguments.model else None
    given, old_text = arguments.device or arguments.port, before.attributes()["device-uri"] if before else ""
    old_uri = parse_uri(old_text) if old_text.startswith(SCHEME) else None
    if old_ppd.model_name and queues.is_stock(old_text):
        model = model or old_ppd.model
        try:
            old_uri = _named(old_text)
        except TillrollError as error:
            if not given and arguments.virtual is None:
                raise QueueError(f"cannot convert the queue: {error}; --device names its printer") from None
    if arguments.virtual is not None:
        uri = DeviceUri("virtual", _folder(arguments.virtual).strip("/"))
        return _examine(arguments, uri, model, find(VIRTUAL_MODEL), old_uri, old_ppd)
    if named := _named(given) if given else old_uri:
        return _examine(arguments, named, model, None, old_uri, old_ppd)
    if chosen := _choose(ask, agreed=arguments.yes):
        return _examine(arguments, chosen[0], model, chosen[1], None, old_ppd)
    while True:
        answer = ask.text("What is the printer's address or port?", "--device, --port or --virtual")
        try:
            return _examine(arguments, _named(answer), model, None, None, old_ppd, ask)
        except (LinkError, OptionError) as error:
            cause = str(error).partition("; ")[0]
            tell(f"{cause}. Give an address such as {EXAMPLES}.")


def _examine(
    arguments: Namespace,
    uri: DeviceUri,
    model: Model | None,
    guess: Model | None,
    old_uri: DeviceUri | None,
    old_ppd: QueuePpd,
    ask: Questions | None = None,
) -> Probe:
    """`ask` is for an address that was just typed, and may be a slip."""
    old_model = old_ppd.model if old_uri and old_ppd.model_name else None
    if arguments.baud:
        uri = parse_uri(str(uri.having(baud=arguments.baud)))
    policy_for(uri, None, raw=False)  # to refuse wrong parameters now, and not at the first job
    is_given, seen = uri is not old_uri, None
    is_same_host = old_uri is not None and _host(old_uri) is not None and _host(old_uri) == _host(uri)
    has_same_id = (
        old_uri is not None and "id" in uri.parameters and old_uri.parameters.get("id") == uri.parameters["id"]
    )
    if uri.kind in NETWORK_KINDS:
        with suppress(LinkError):  # the probe reports it
            uri = followed(uri)
            seen = _ask_host(uri, model or (None if is_given else old_model))
        guess = guess or (model_of(seen) if seen else None)
    if is_given:  # a queue keeps its way unless an address is given
        uri = working_way(uri, model or guess)
    same = has_same_id or (old_uri is not None and old_uri[:2] == uri[:2])
    model = model or (old_model if same or uri.kind == "virtual" or (is_same_host and uri.kind == "epos") else None)
    try:
        found = probe(uri, model or (guess if guess and guess.maker != "Generic" else None))
    except LinkError as error:
        if not (model or guess):
            raise LinkError(f"{error}; name the model with -m to set it up anyway") from None
        if ask and not ask.yes(f"{error}. Set it up anyway?"):
            raise
        tell(f"{error}; setting it up anyway.")
        found = Probe(uri, False, model)
    if seen and old_uri and old_uri.parameters.get("id") in seen.identities and "id" not in found.uri.parameters:
        found = found._replace(uri=found.uri.having(id=old_uri.parameters["id"]))
    if same and old_uri:  # what was learnt before still holds, even if the printer is switched off
        kept = {name: value for name, value in old_uri.parameters.items() if name in found.uri.valid_parameters}
        if "id" not in found.uri.parameters:  # an address that was typed means whatever is there
            kept.pop("id", None)
        found = found._replace(uri=found.uri._replace(parameters=kept | dict(found.uri.parameters)))
    if seen and model and not found.own_model and (own := model_of(seen)) and not agrees(model, own):
        found = found._replace(own_model=own)
    return found._replace(model=found.model or (guess if guess and found.dialect in (None, guess.dialect) else None))


def _host(uri: DeviceUri) -> str | None:
    return host_of(uri).lower() if uri.kind in NETWORK_KINDS else None


def _ask_host(uri: DeviceUri, model: Model | None) -> Sighting | None:
    """What a network printer says of itself, before a byte goes to its port. Over ePOS it cannot be asked."""
    host, port = host_and_port(uri, RAW_PORT)
    seen = ask_host(host, port if uri.kind == "tcp" else RAW_PORT)
    if seen and not model and (reason := refusal_of(seen)):
        raise OptionError(f"{seen.name!r} at {host} is {reason}; if that is wrong, name its model with -m")
    return seen


def _named(text: str) -> DeviceUri:
    uri = read_address(text)
    is_path = uri.kind == "serial" and not text.lower().startswith(SCHEME)
    return uri._replace(address=stable_path(uri.path).strip("/")) if is_path else uri


def _choose(ask: Questions, *, agreed: bool) -> tuple[DeviceUri, Model | None] | None:
    """None for a printer that is not among those at hand.

    The only printer on the network may be the kitchen's or a neighbour's, so it needs an answer, or `agreed`.
    """
    devices = discover(with_network=True)
    likely = [device for device in devices if device.likely]
    if not ask.possible:
        likely = [device for device in likely if device.uri.kind not in NETWORK_KINDS] or likely
    if len(likely) == 1 and (agreed or likely[0].uri.kind not in NETWORK_KINDS):
        chosen = likely[0]
        tell(f"Found {chosen.description}.")
    elif not devices:
        tell("No printer was found.")
        return None
    else:
        choices = [*(f"{device.description}  {device.uri}" for device in devices), "Another"]
        index = ask.pick("Which is the printer?", choices, "--device, --port or --virtual", takes_address=True)
        if index == len(devices):
            return None
        chosen = devices[index]
    if chosen.uri.kind in NETWORK_KINDS and "id" not in chosen.uri.parameters:
        tell("Nothing tells this printer from others, so its queue cannot follow it. Give it a fixed address.")
    return chosen.uri._replace(parameters={}) if chosen.uri.kind == "serial" else chosen.uri, chosen.model


def _folder(path: str) -> str:
    """Make the folder, for the person who ran sudo."""
    user = pwd.getpwuid(int(os.environ.get("SUDO_UID", os.getuid())))
    path = os.path.abspath(os.path.expanduser(path) or os.path.join(user.pw_dir, "Receipts"))
    if not os.path.isdir(path):
        os.makedirs(path)
        if os.geteuid() == 0:
            os.chown(path, user.pw_uid, user.pw_gid)
    return path


def _ask_model(found: Probe, ask: Questions) -> Model:
    question = f"The printer did not name a model that we know{found.hint and '; ' + found.hint}. Which is it?"
    while True:
        answer = ask.text(question, "-m; `tillroll models` lists them")
        try:
            return find(answer)
        except OptionError as error:
            tell(str(error))


def _final_uri(found: Probe, ask: Questions) -> DeviceUri:
    uri = found.uri
    while uri.kind == "serial" and "baud" not in uri.parameters:
        answer = ask.text("The printer does not answer, so its speed is unknown. What is its baud rate?", "--baud")
        try:
            baud_of(uri.having(baud=answer))
            uri = uri.having(baud=answer)
        except OptionError:
            tell("Give a number such as 9600 or 115200. The printer's self-test page shows it.")
    # A printer that has answered once is switched off when it does not, and its jobs should wait.
    return (
        uri.having(status="required")
        if found.answers and "status" not in uri.parameters and uri.kind != "epos"
        else uri
    )


def _print(queue: Queue, data: bytes, title: str, kind: str) -> None:
    job = queue.wait(
        queue.submit(data, title, kind=kind),
        lambda job: tell(job.message) if "waiting" in job.message else None,
        PRINT_SECONDS,
    )
    if job.state != "completed":
        raise QueueError(f"the queue is set up, but its job is {job.state}: {job.message}; try `tillroll doctor`")


def _try_graphics(plan: install.Plan, ask: Questions) -> list[str]:
    queue = Queue(plan.name)
    settings = resolve(plan.model, queue.ppd().defaults)
    modes = list(settings.model.graphics_modes)
    for mode in modes:
        _print(queue, graphics_strip_stream(settings, mode), f"Graphics={mode}", RAW)
    if not ask.possible:
        tell(f"Keep the first strip that shows a ruler and a ramp with: tillroll setup -d {plan.name} -o Graphics=NAME")
        return []
    mode = modes[ask.pick("Which is the first strip that shows a ruler and a grey ramp?", modes, "-o Graphics=NAME")]
    return install.apply(plan._replace(options={**plan.options, "graphics": mode}))
