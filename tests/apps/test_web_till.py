"""The manual's page prints from real Chromium, and the same page on another site cannot."""

import contextlib
import functools
import json
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from devtools.cupsd import ROOT, wait_for
from devtools.serving import EPOS_PATH, Serving, epos_request
from tests.apps.browsers import chromium_tab
from tillroll.epos.response import Response

pytestmark = pytest.mark.apps


@contextlib.contextmanager
def site(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(SimpleHTTPRequestHandler, directory=folder)) as web:
        threading.Thread(target=web.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{web.server_port}"
        finally:
            web.shutdown()


def test_only_a_page_of_the_listed_site_prints(queue, tmp_path):
    till = queue("epson-tm-t20iii")
    page = re.search(r"```html\n(.*?)```", (ROOT / "docs/guides/web-till.md").read_text(), re.DOTALL)[1]
    with (
        site(tmp_path) as ours,
        site(tmp_path) as other,
        Serving(till.cups, till.name, "--origin", ours) as serving,
        chromium_tab(tmp_path / "profile") as ask,
    ):
        (tmp_path / "index.html").write_text(page.replace("8631", str(serving.port)))

        def run(script):
            """The value, or the name of the error."""
            result = ask("Runtime.evaluate", expression=script, awaitPromise=True)["result"]
            return result.get("value", result.get("className"))

        def visit(address):
            ask("Page.navigate", url=address)
            wait_for(lambda: run("typeof receipt == 'function' && location.origin") == address, "the page")

        def post(path, **more):
            request = {"method": "POST", "body": epos_request("<text>Tea\n</text><cut/>").decode(), **more}
            return run(f"fetch('http://127.0.0.1:{serving.port}{path}', {json.dumps(request)}).then(r => r.text())")

        visit(other)
        assert run("receipt()") == "TypeError"
        for path in ("/print", EPOS_PATH):
            assert post(path) == "TypeError"
            assert post(path, mode="no-cors") == post(path, mode="no-cors", referrerPolicy="no-referrer") == ""
        assert till.cups.run("lpstat", "-W", "all", "-o", till.name) == ""
        assert not till.server.received

        visit(ours)
        assert till.finish(int(run("receipt().then(() => result.value)").removeprefix("Job "))).has_ink
        as_the_sdk = {"Content-Type": "text/xml", "If-Modified-Since": "Thu, 01 Jan 1970 00:00:00 GMT"}
        for headers in ({}, as_the_sdk | {"SOAPAction": '""'}):
            assert Response.read(post(EPOS_PATH, headers=headers).encode()).success
            with till.server.lock:
                assert till.device.take_paper().has_ink
