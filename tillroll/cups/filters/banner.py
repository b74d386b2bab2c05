"""CUPS's banner files: the desktop's Print Test Page, and the sheets that `job-sheets` asks for."""

import io
import sys
from collections.abc import Iterable

from tillroll.job import documents
from tillroll.job.testpage import self_test_stream
from tillroll.job.writer import Writer


def banner_stream(text: str, writer: Writer) -> Iterable[bytes]:
    """CUPS's own are frames of a whole page, which waste a roll."""
    fields = [line.strip().partition(" ")[::2] for line in text.splitlines()]
    template = dict(fields).get("Template", "").rpartition("/")[2].removesuffix(".pdf")
    if "testpage" in template or ("Header", "Printer Test Page") in fields:
        return [self_test_stream(writer.settings)]
    job, user, title = sys.argv[1:4]
    lines = [template.upper()] if template not in ("", "default", "standard") else []
    lines += [value for key, value in fields if key in ("Header", "Notice")]
    lines += [f"Job: {job}", f"Title: {title}", f"User: {user}", *(value for key, value in fields if key == "Footer")]
    sheet = io.BytesIO("\n".join(lines).encode(errors="replace"))
    standard = writer.settings.standard
    writer.settings = writer.settings._replace(standard=type(standard)(standard.size_mm))
    return writer.job(documents.text_bodies(sheet, writer.settings))
