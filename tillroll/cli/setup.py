"""`setup`."""

import os
import pwd
from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from tillroll.admin import install, programs
from tillroll.admin.probe import Probe, probe
from tillroll.cli.arguments import add_json, add_model, add_options, examples, given_options, report
from tillroll.cli.questions import Questions, tell
from tillroll.cups.devices import policy_for
from tillroll.cups.invocation import COMMANDS, RAW, QueuePpd
from tillroll.cups.queues import Queue
from tillroll.errors import LinkError, OptionError, QueueError
from tillroll.job.actions import command_file
from tillroll.job.settings import resolve
from tillroll.job.testpage import graphics_strip_stream
from tillroll.link.discovery import discover, stable_path
from tillroll.link.serial import baud_of
from tillroll.link.uri import SCHEME, DeviceUri, parse_uri
from tillroll.models import Model, find

VIRTUAL_MODEL = "woosim-dt380"
PRINT_SECONDS = 120


def define_setup(parser: ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--device", metavar="URI", help="the printer, if it cannot be found or there are several")
    where.add_argument("--port", metavar="PATH", help="its serial port; the speed is found by trying")
    where.add_argument(
        "--virtual", metavar="FOLDER", nargs="?", const="", help="no printer: save PNG files (default: ~/Receipts)"
    )
    where.add_argument("--register", action="store_true", help="only make a pip installation known to CUPS")
    add_model(parser, required=False)
    parser.add_argument("--baud", type=int, help="the serial port's speed, for a printer that does not answer")
    parser.add_argument(
        "-d", "--name", "--queue", dest="name", help="the queue's name (default: tillroll, or tillroll-virtual)"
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
    name = arguments.name or ("tillroll" if arguments.virtual is None else "tillroll-virtual")
    options, before = given_options(arguments), install.existing(name)
    old_ppd = QueuePpd.parse(before.ppd_text() if before else "")
    found = _find_printer(arguments, before, old_ppd, ask)
    model = found.model or _ask_model(found, ask)
    if (own := found.own_model) and own.name != model.name:
        tell(f"The printer calls itself a {own.name}, not a {model.name}; -m {own.name} changes that.")
        model = own if not arguments.model and ask.yes("Change it now?") else model
    chosen = old_ppd.defaults.get("firmware") if old_ppd.model_name == model.name else None
    if model.firmware != find(model.name).firmware and chosen in (None, "Unknown"):
        options = {"firmware": model.firmware} | options
    plan = install.Plan(
        name, str(_final_uri(found, ask)), find(model.name), options, arguments.share, arguments.default
    )
    changes = install.apply(plan)
    if arguments.try_graphics:
        changes += _try_graphics(plan, ask)
    if arguments.test_page or (arguments.test_page is None and changes and ask.yes("Print a test page?")):
        _print(Queue(name), command_file("PrintSelfTestPage"), "Test page", COMMANDS)
        if arguments.test_page is None and not ask.yes("Does it show a ruler, a grey ramp and a barcode?"):
            changes += _try_graphics(plan, ask)
    if arguments.share:
        tell("Other machines can reach the queue once CUPS listens for them: sudo cupsctl --share-printers")
    done = ", ".join(changes).capitalize() if changes else "Nothing needed changing"
    text = f"{done}: {name} is a {model.name} on {plan.uri}\nPrint with: lp -d {name} FILE"
    report(arguments, {"queue": name, "model": model.name, "uri": plan.uri, "changes": changes}, text)


def _find_printer(arguments: Namespace, before: Queue | None, old_ppd: QueuePpd, ask: Questions) -> Probe:
    model = find(arguments.model) if arguments.model else None
    old_text = before.attributes()["device-uri"] if before else ""
    old_uri = parse_uri(old_text) if old_text.startswith(SCHEME) else None
    old_model = old_ppd.model if old_uri and old_ppd.model_name else None
    guess = None
    if arguments.virtual is not None:
        uri, guess = DeviceUri("virtual", _folder(arguments.virtual).strip("/")), find(VIRTUAL_MODEL)
    elif arguments.device or arguments.port:
        uri = _named(arguments.device or arguments.port)
    elif old_uri:
        uri = old_uri
    else:
        uri, guess = _choose(ask)
    if arguments.baud:
        uri = parse_uri(str(uri.having(baud=arguments.baud)))
    same = old_uri is not None and old_uri[:2] == uri[:2]
    policy_for(uri, None, raw=False)  # to refuse wrong parameters now, and not at the first job
    model = model or (old_model if same or uri.kind == "virtual" else None)
    try:
        found = probe(uri, model or (guess if guess and guess.maker != "Generic" else None))
    except LinkError as error:
        if not (model or guess):
            raise LinkError(f"{error}; name the model with -m to set it up anyway") from None
        tell(f"{error}; setting it up anyway.")
        found = Probe(uri, False, model)
    if same and old_uri and not found.answers:  # it is only switched off, and what was learnt before still holds
        found = found._replace(uri=found.uri._replace(parameters={**old_uri.parameters, **found.uri.parameters}))
    elif same and old_uri:
        found = found._replace(uri=old_uri.having(**found.uri.parameters))
    return found._replace(model=found.model or (guess if guess and found.dialect in (None, guess.dialect) else None))


def _named(text: str) -> DeviceUri:
    return DeviceUri("serial", stable_path(text).strip("/")) if text.startswith("/") else parse_uri(text)


def _choose(ask: Questions) -> tuple[DeviceUri, Model | None]:
    devices = discover()
    likely = [device for device in devices if device.likely]
    if len(likely) == 1:
        chosen = likely[0]
        tell(f"Found {chosen.description}.")
    else:
        choices = [*(f"{device.description}  {device.uri}" for device in devices), "Another"]
        index = ask.pick("Which is the printer?", choices, "--device, --port or --virtual") if devices else 0
        if index == len(devices):
            return _named(
                ask.text(
                    "No printer was found. What is its serial port or device URI?", "--device, --port or --virtual"
                )
            ), None
        chosen = devices[index]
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
    if uri.kind == "serial" and "baud" not in uri.parameters:
        uri = uri.having(
            baud=ask.text("The printer does not answer, so its speed is unknown. What is its baud rate?", "--baud")
        )
        baud_of(uri)  # to refuse a wrong answer now
    # A printer that has answered once is switched off when it does not, and its jobs should wait.
    return uri.having(status="required") if found.answers and "status" not in uri.parameters else uri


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
