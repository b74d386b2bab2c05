"""Every maker's records."""

import sys
from collections.abc import Iterator, Mapping
from functools import cache

from tillroll.models.record import Model

FILES = ("woosim", "star", "wizarpos", "weihuang", "escpos", "epson", "compatibles")


@cache
def _records(file: str) -> dict[str, Model]:
    module = f"{__package__}.{file}"
    __import__(module)
    return {model.name: model for model in sys.modules[module].RECORDS}


class _Catalogue(Mapping[str, Model]):
    """The models by name. Looking one up loads only its maker's file, because every filter does so."""

    def __getitem__(self, name: str) -> Model:
        maker = name.partition("-")[0]
        return _records(maker if maker in FILES else FILES[-1])[name]

    def __iter__(self) -> Iterator[str]:
        return (name for file in FILES for name in _records(file))

    def __len__(self) -> int:
        return sum(len(_records(file)) for file in FILES)


MODELS: Mapping[str, Model] = _Catalogue()
