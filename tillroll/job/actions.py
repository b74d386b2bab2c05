"""What a printer can be told to do besides printing a document, and the CUPS command files that say so."""

from tillroll.errors import DocumentError, OptionError
from tillroll.job import writer
from tillroll.job.settings import Settings, no_buzzer
from tillroll.models import Model

COMMAND_HEADER = "#CUPS-COMMAND"
MAX_FEED_MM = 2000


def cut(settings: Settings) -> bytes:
    if not settings.model.cutter:
        raise OptionError(f"{settings.model.name} has no cutter{_installable(settings.model, 'cut', 'Cutter')}")
    return writer.in_our_units(settings, writer.feed_out(settings, settings.feed_dots, cut=True))


def drawer(settings: Settings) -> bytes:
    if not settings.model.drawer:
        raise OptionError(
            f"{settings.model.name} has no drawer port{_installable(settings.model, 'pulse', 'CashDrawer')}"
        )
    return writer.drawer_pulse(settings)


def buzzer(settings: Settings) -> bytes:
    if settings.model.buzzer == "None":
        raise OptionError(no_buzzer(settings.model))
    return writer.buzz(settings)


def feed(settings: Settings, length_mm: float | None = None) -> bytes:
    length_mm = int(settings.chosen["Feed"]) if length_mm is None else length_mm
    if not 0 <= length_mm <= MAX_FEED_MM:
        raise OptionError(f"a feed of {length_mm:g} mm is not valid; use 0 to {MAX_FEED_MM}")
    return writer.in_our_units(settings, writer.feed_alone(settings, settings.model.to_dots(length_mm)))


def mark(settings: Settings) -> bytes:
    model = settings.model
    if not model.feeds_to_mark:
        raise OptionError(
            f"{model.name} cannot feed to a black mark{_installable(model, 'feed_to_mark', 'MarkSensor')}"
        )
    return model.driver.feed_to_mark()


def mark_offset(settings: Settings, offset_mm: float) -> bytes:
    """Sets how far past a mark the paper stops. The printer keeps it, so no filter sends it."""
    mark(settings)
    if not settings.model.can("mark_offset"):
        raise OptionError(f"{settings.model.name} has no command for the offset; use its maker's set-up program")
    if not 0 <= offset_mm <= MAX_FEED_MM:
        raise OptionError(f"an offset of {offset_mm:g} mm is not valid; use 0 to {MAX_FEED_MM}")
    return settings.model.language.commands["mark_offset"](settings.model.to_dots(offset_mm))


def _installable(model: Model, function: str, option: str) -> str:
    return f"; set {option}=True if it has" if model.can(function) else ""


def commands_for(model: Model) -> list[str]:
    """The lines that a command file may hold for this model."""
    offered = {"ReportStatus": model.status, "ReportLevels": model.status, "Cut": model.can("cut")}
    offered |= {"Drawer": model.can("pulse"), "Buzzer": bool(model.driver.buzzers), "Mark": model.can("feed_to_mark")}
    return ["PrintSelfTestPage", "Feed", *(name for name, can in offered.items() if can)]


def command_file(line: str) -> bytes:
    return f"{COMMAND_HEADER}\n{line}\n".encode()


def command_file_stream(text: str, settings: Settings) -> bytes:
    lines = [line.strip() for line in text.splitlines()]
    return b"".join(_command(line, settings) for line in lines if line and not line.startswith("#"))


def _command(line: str, settings: Settings) -> bytes:
    match line.lower().split():
        case ["printselftestpage"]:
            from tillroll.job.testpage import self_test_stream

            return self_test_stream(settings)
        case ["reportstatus" | "reportlevels"]:
            return settings.model.language.checkpoint  # the backend reports on every job, so any job will do
        case ["cut"]:
            return cut(settings)
        case ["drawer"]:
            return drawer(settings)
        case ["buzzer"]:
            return buzzer(settings)
        case ["mark"]:
            return mark(settings)
        case ["feed"]:
            return feed(settings)
        case ["feed", length] if length.removeprefix("-").replace(".", "", 1).isdecimal():
            return feed(settings, float(length))
    raise DocumentError(f"unknown command {line[:40]!r}; use {', '.join(commands_for(settings.model))}")
