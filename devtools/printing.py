"""Prints in this process, with no queue: a document or packed rows in, a stream or the emulator's paper out."""

import io
from collections.abc import Iterable, Mapping
from pathlib import Path

from tillroll.emulator import render
from tillroll.emulator.paper import Paper
from tillroll.imaging.page import Page
from tillroll.job import kinds
from tillroll.job.body import encode_page
from tillroll.job.documents import read_document
from tillroll.job.settings import resolve
from tillroll.job.writer import Writer
from tillroll.models import find

Options = Mapping[str, object] | None


def stream_of_pages(model: str, pages: Iterable[bytes], **options: object) -> bytes:
    settings = resolve(find(model), options)
    stride = settings.model.dots // 8
    return b"".join(Writer(settings).job(encode_page(Page([page], len(page) // stride), settings) for page in pages))


def paper_of_pages(model: str, pages: Iterable[bytes], **options: object) -> Paper:
    return render(resolve(find(model), options).model, stream_of_pages(model, pages, **options))


def convert(model: str, document: bytes | Path, options: Options = None, warnings: list[str] | None = None) -> bytes:
    settings = resolve(find(model), options, ([] if warnings is None else warnings).append)
    data = document if isinstance(document, bytes) else document.read_bytes()
    said = None if isinstance(document, bytes) else kinds.named(document.name)
    return b"".join(Writer(settings).job(read_document(io.BytesIO(data), settings, said)))


def printed(model: str, document: bytes | Path, options: Options = None, warnings: list[str] | None = None) -> Paper:
    return render(resolve(find(model), options).model, convert(model, document, options, warnings))
