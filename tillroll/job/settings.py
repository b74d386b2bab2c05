"""A job's options, checked against its model."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from tillroll.errors import OptionError
from tillroll.imaging.page import Layout, Warn
from tillroll.job import standard
from tillroll.job.options import CUT, INSTALLABLE, MOST_LOGOS, MOST_LOGOS_BY_FIRMWARE, OPTIONS, PER_JOB, spelt_out
from tillroll.job.standard import Standard, read_standard
from tillroll.models import Model
from tillroll.models.record import NARROW_ROLL_MM


def ignore(message: str) -> None:
    """A `Warn` for callers who do not want warnings."""


class Settings(NamedTuple):
    model: Model  # with the installable options, Graphics and Codes applied
    chosen: Mapping[str, str]  # a keyword for each option in PER_JOB
    standard: Standard
    warn: Warn
    tell: Warn = ignore  # hears what was done to each page

    @property
    def on_labels(self) -> bool:
        return self.chosen["MediaType"] != "Continuous"

    @property
    def cuts(self) -> bool:
        return self.model.cutter and self.chosen["CutMedia"] != "None"

    @property
    def feed_dots(self) -> int:
        return self.model.to_dots(int(self.chosen["Feed"]))

    def choosing(self, **chosen: str) -> "Settings":
        facts: dict[str, Any] = {
            name.lower(): chosen[name] for name in ("Graphics", "Codes") if chosen.get(name, "Auto") != "Auto"
        }
        return self._replace(model=self.model._replace(**facts), chosen={**self.chosen, **chosen})

    @property
    def layout(self) -> Layout:
        fit, length_mm = self.chosen["Fit"], self.standard.size_mm[1]
        is_label_size = self.on_labels and length_mm not in (
            standard.DEFAULT_LENGTH_MM,
            standard.NAMED_SIZES_MM["letter"][1],
        )
        return Layout(
            self.model.dots,
            self.model.to_dots(self.model.paper_mm),
            fit=(self.standard.fit or fit) if fit == "Auto" else fit,
            halftone=self.chosen["Halftone"],
            darkness=0 if self.model.driver.densities else int(self.chosen["Darkness"]),
            on_labels=self.on_labels,
            label_dots=length_mm * self.model.dots_per_mm if is_label_size else None,
            quarter_turns=self.standard.quarter_turns,
            drop_header_footer=self.chosen["HeaderFooter"] == "Drop",
            dpi=self.model.exact_dpi,
            invert=self.chosen["Invert"] == "True",
            tell=self.tell,
            label_width_dots=self.standard.size_mm[0] * self.model.dots_per_mm if is_label_size else None,
        )

    @property
    def page_dots(self) -> int:
        """The width that a document may ink, in whole bytes: the head's, or that of a narrower label."""
        label_dots = 8 * max(1, round(self.standard.size_mm[0] * self.model.dots_per_mm / 8))
        return min(self.model.dots, label_dots) if self.on_labels else self.model.dots

    @property
    def page_layout(self) -> Layout:
        """A document is laid out as if the head were only that wide, and `body.centred` puts it on the real one."""
        return self.layout._replace(head_dots=self.page_dots)


def check_names(options: Mapping[str, object]) -> None:
    """Refuse a misspelt option. A queue cannot, because CUPS adds options of its own."""
    known = {name.lower(): name for name in (*(option.name for option in OPTIONS), CUT, *standard.NAMES)}
    for name in options:
        if name.lower() not in known:
            import difflib

            close = [known[match] for match in difflib.get_close_matches(name.lower(), known, 1)]
            hint = f"did you mean {close[0]}?" if close else f"the options are {', '.join(known.values())}"
            raise OptionError(f"unknown option {name!r}; {hint}")


def resolve(model: Model, options: Mapping[str, object] | None = None, warn: Warn = ignore) -> Settings:
    given = spelt_out({name.lower(): str(value) for name, value in (options or {}).items()})
    for word in given.get("media", "").lower().split(","):
        if word in ("continuous", "blackmark", "fixed"):
            given["mediatype"] = word
    model = _install(model, given, warn)
    chosen = {
        option.name: option.read(given.get(option.name.lower(), option.default_for(model)), model) for option in PER_JOB
    }
    if not model.cutter and chosen["CutMedia"] == "EndOfPage":
        warn(f"{model.name} has no cutter, so each page is fed to the tear bar")
    if not model.drawer and chosen["Drawer"] != "None":
        hint = "; set CashDrawer=True if it has" if model.can("pulse") else ""
        warn(f"the drawer stays shut, because {model.name} is not known to have a drawer port{hint}")
        chosen["Drawer"] = "None"
    if model.buzzer == "None" and chosen["Buzzer"] != "None":
        warn(no_buzzer(model))
        chosen["Buzzer"] = "None"
    if not model.driver.speeds and chosen["Speed"] != "Default":
        warn(f"{model.name} has no command for its speed, so Speed is ignored")
    if chosen["Logo"] != "None" and (obstacle := _logo_obstacle(model, chosen)):
        warn(f"the logo is left out, because {obstacle}")
        chosen["Logo"] = "None"
    if chosen["MediaType"] == "BlackMark" and not model.mark:
        raise OptionError(f"MediaType=BlackMark needs a mark sensor; set MarkSensor=True if {model.name} has one")
    return Settings(model, {}, read_standard(given, model.paper_mm), warn).choosing(**chosen)


def _logo_obstacle(model: Model, chosen: Mapping[str, str]) -> str | None:
    if not model.can("print_logo"):
        return f"Tillroll knows no command for a stored logo on {model.name}; put the logo in the document"
    if int(chosen["Logo"]) > (most := MOST_LOGOS_BY_FIRMWARE.get(model.firmware, MOST_LOGOS)):
        return f"{model.firmware} firmware stores only {most}"
    if chosen["MediaType"] != "Continuous":
        return "it would push the page off its label; put the logo in the document"
    if chosen["Rotate"] != "0":
        return "the printer cannot turn a stored logo for Rotate=180; put the logo in the document"
    return None


def no_buzzer(model: Model) -> str:
    return f"{model.name} is not known to have a buzzer" + "; set Sounder if it has" * bool(model.driver.buzzers)


def _install(model: Model, given: Mapping[str, str], warn: Warn) -> Model:
    facts: dict[str, Any] = {}
    for option in INSTALLABLE:
        if option.fact and option.name.lower() in given:
            value = option.read(given[option.name.lower()], model)
            if option.offered(model) and option.lenient and value not in option.choices_for(model):
                warn(f"{option.name}={value} is ignored; {model.name} takes {', '.join(option.choices_for(model))}")
            elif option.offered(model):
                facts[option.fact] = (
                    value == "True" if "True" in option.choices else type(getattr(model, option.fact))(value)
                )
            elif value != option.default_for(model):
                warn(f"{option.name} is fixed on {model.name}, so the option is ignored")
    is_narrow = facts.pop("paper_mm", None) == NARROW_ROLL_MM
    model = model._replace(**facts)
    return model.on_narrow_roll() if is_narrow else model
