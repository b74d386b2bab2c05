"""What the service loads once, so that no job has to."""

import contextlib
import importlib
import pkgutil
import sys

from tillroll import models
from tillroll.imaging.readers import markup

PACKAGES = ("cups.filters", "dialects", "imaging", "job", "models", "text")
LIBRARIES = ("zxingcpp", "resource", "encodings.latin_1", "encodings.cp437", "encodings.cp1252")
LEFT_OUT = ("lxml",)  # 4 MB, which fontTools loads if it can, for tables that WeasyPrint drops


def _load(name: str) -> None:
    with contextlib.suppress(ImportError, OSError):  # a job that needs it says what to install
        importlib.import_module(name)


def everything() -> None:
    sys.modules.update(dict.fromkeys(LEFT_OUT))  # type: ignore[arg-type]
    for name in PACKAGES:
        package = importlib.import_module(f"tillroll.{name}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            _load(module.name)
    for name in models.MODELS:
        models.find(name)
    for name in LIBRARIES:
        _load(name)
    with contextlib.suppress(ImportError, OSError):
        markup.preload()
