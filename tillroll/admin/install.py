"""Makes a queue match a plan, changing only what differs."""

import re
import tempfile
from collections.abc import Mapping
from typing import Any, NamedTuple

from tillroll.admin.queues import is_stock
from tillroll.cups.client.queues import STOPPED, Queue, scheduler
from tillroll.cups.invocation import QueuePpd
from tillroll.cups.ppd import nickname, ppd_text
from tillroll.errors import OptionError, QueueError
from tillroll.job.options import OPTIONS, spelt_out
from tillroll.job.settings import resolve
from tillroll.job.standard import DEFAULT_LENGTH_MM, size_mm
from tillroll.models import Model
from tillroll.text import encodings
from tillroll.transport.uri import SCHEME

ERROR_POLICY = "retry-current-job"  # retry-job gives up after five tries, and the receipt would be lost
# The scheduler cancels a job that has waited this long for its printer, or else three hours. No value means never:
# 0 cancels at once, and so does one that overflows a 32-bit clock.
CANCEL_AFTER, CANCEL_AFTER_SECONDS = "job-cancel-after-default", 365 * 24 * 3600


class Plan(NamedTuple):
    name: str
    uri: str
    model: Model
    options: Mapping[str, str] = {}  # with names in lower case
    shared: bool | None = None  # None leaves an existing queue as it is, and a new one unshared
    default: bool = False


def existing(name: str) -> Queue | None:
    with scheduler() as connection:
        known = name.lower() in map(str.lower, connection.getPrinters())
    return Queue(name) if known else None


def impatient(connection: Any, name: str) -> dict[str, int]:
    """This queue and its classes, where they cancel a waiting job too soon, and after how many seconds.

    A job takes the limit from where it was sent, so a class needs its own.
    """
    classes = [
        group
        for group, members in connection.getClasses().items()
        if isinstance(members, list) and name.lower() in map(str.lower, members)
    ]
    limits = {
        target: connection.getPrinterAttributes(target, requested_attributes=[CANCEL_AFTER]).get(CANCEL_AFTER)
        for target in (name, *classes)
    }
    return {
        target: limit for target, limit in limits.items() if isinstance(limit, int) and limit < CANCEL_AFTER_SECONDS
    }


def with_defaults(text: str, defaults: Mapping[str, str]) -> str:
    """The PPD with these defaults, wherever it offers that choice."""

    def replace(match: re.Match[str]) -> str:
        option = "PageSize" if match[1] in ("PageRegion", "ImageableArea", "PaperDimension") else match[1]
        value = defaults.get(option.lower(), match[2])
        offered = f"\n*{option} {value}/" in text or (option == "PageSize" and re.fullmatch(r"Custom\.[\w.]+", value))
        return f"*Default{match[1]}: {value if offered else match[2]}"

    return re.sub(r"^\*Default(\w+): (\S+)$", replace, text, flags=re.MULTILINE)


def is_current(text: str) -> bool:
    """Whether a queue's PPD is what this version writes, defaults apart."""

    def essence(ppd: str) -> list[str]:
        return [line for line in ppd.splitlines() if not line.startswith("*Default")]

    return essence(text) == essence(ppd_text(QueuePpd.parse(text).model))


def _checked_defaults(plan: Plan, text: str) -> dict[str, str]:
    resolve(plan.model, plan.options)
    defaults = {
        option.name.lower(): option.read(plan.options[option.name.lower()], plan.model)
        for option in OPTIONS
        if option.name.lower() in plan.options
    }
    if size := size_mm(plan.options.get("pagesize") or plan.options.get("media", "")):
        name = f"{size[0]:g}x{size[1]:g}mm"
        defaults["pagesize"] = name if f"*PageSize {name}/" in text else f"Custom.{name}"
    if "encoding" in plan.options:
        if not (choice := encodings.choice_for(plan.options["encoding"])):
            choices = ", ".join(encodings.CHOICES)
            raise OptionError(f"Encoding={plan.options['encoding']} cannot be a queue's default; use {choices}")
        defaults["encoding"] = choice
    kept = QueuePpd.parse(with_defaults(text, defaults)).defaults
    for name in plan.options:
        if name != "media" and (name not in defaults or kept.get(name) != defaults[name]):
            raise OptionError(
                f"{name}={plan.options[name]} is not among the choices that this queue can keep as its default"
            )
    return defaults


def _size_for_roll(kept: Mapping[str, str], defaults: Mapping[str, str]) -> dict[str, str]:
    """A roll of another width takes the queue's page size along, so that applications lay out for it."""
    roll = re.fullmatch(r"(?:58|80)(x\d+mm)", kept.get("pagesize", f"80x{DEFAULT_LENGTH_MM}mm"))
    is_on_roll = {**kept, **defaults}.get("mediatype", "Continuous") == "Continuous"
    return {"pagesize": defaults["paperwidth"] + roll[1]} if roll and is_on_roll and "paperwidth" in defaults else {}


def apply(plan: Plan) -> list[str]:
    """Return what was changed, in words."""
    if not re.fullmatch(r"[^\s/#\\?'\"]{1,127}", plan.name) or not plan.name.isprintable():
        raise OptionError(f"{plan.name!r} cannot name a queue; leave out spaces, quotes, slashes and #")
    queue = existing(plan.name)
    facts, old_text = (queue.attributes(), queue.ppd_text()) if queue else ({}, "")
    old, text, old_uri = QueuePpd.parse(old_text), ppd_text(plan.model), facts.get("device-uri", "")
    converts = bool(old.model_name) and is_stock(old_uri)
    if queue and not (old_uri.startswith(SCHEME) or converts):
        raise QueueError(f"the queue {queue.name} belongs to another driver; choose another with --name")
    # Installed options describe one model, so they do not carry over to another.
    facts_of_old_model = (
        {option.name.lower() for option in OPTIONS if option.fact} if old.model_name != plan.model.name else set()
    )
    kept = {name: value for name, value in old.defaults.items() if name not in facts_of_old_model}
    plan = plan._replace(options=spelt_out(plan.options, kept))
    defaults = _checked_defaults(plan, text)
    text = with_defaults(text, kept | _size_for_roll(kept, defaults) | defaults)
    changes = []
    with scheduler() as connection:
        if text != old_text or facts.get("device-uri") != plan.uri:
            with tempfile.NamedTemporaryFile("w") as file:
                file.write(text)
                file.flush()
                more = {} if queue else {"info": nickname(plan.model)}
                connection.addPrinter(plan.name, filename=file.name, device=plan.uri, **more)
            changes.append(("converted" if converts else "updated" if queue else "created") + " the queue")
            facts = Queue(plan.name).attributes()
        shared = plan.shared if plan.shared is not None else bool(queue) and facts["printer-is-shared"]
        if facts["printer-is-shared"] != shared:
            connection.setPrinterShared(plan.name, shared)
            changes += ["shared it" if shared else "stopped sharing it"] if queue or shared else []
        if facts["printer-error-policy"] != ERROR_POLICY:
            connection.setPrinterErrorPolicy(plan.name, ERROR_POLICY)
            changes += ["made it retry after errors"] if queue else []
        for target in impatient(connection, plan.name):
            connection.addPrinterOptionDefault(target, CANCEL_AFTER.removesuffix("-default"), str(CANCEL_AFTER_SECONDS))
            changes += [f"made {target} keep waiting jobs"] if queue else []
        if facts["printer-state"] == STOPPED or not facts["printer-is-accepting-jobs"]:
            connection.enablePrinter(plan.name)
            connection.acceptJobs(plan.name)
            changes += ["started it"] if queue else []
        if plan.default and (connection.getDefault() or "").lower() != plan.name.lower():
            connection.setDefault(plan.name)
            changes.append("made it the default")
    return changes
