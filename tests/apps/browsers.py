"""Real Chromium and Firefox, printing local files to PDF with their default headers. Neither can look up a host."""

import base64
import contextlib
import json
import os
import socket
import subprocess

from devtools.cupsd import wait_for

FIREFOX_PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "intl.regional_prefs.use_os_locales": False,
}
# WebDriver's own Print command blanks the headers, so this does what the print dialog does.
FIREFOX_PRINT = """
const [path, width, height, more, done] = arguments;
const service = Cc["@mozilla.org/gfx/printsettings-service;1"].getService(Ci.nsIPrintSettingsService);
const settings = service.createNewPrintSettings();
Object.assign(settings, {
    printerName: "Mozilla Save to PDF", printSilent: true, isInitializedFromPrinter: true, isInitializedFromPrefs: true,
    outputFormat: settings.kOutputFormatPDF, outputDestination: settings.kOutputDestinationFile, toFileName: path,
    paperSizeUnit: settings.kPaperSizeMillimeters, paperWidth: width, paperHeight: height,
}, more);
gBrowser.selectedBrowser.browsingContext.print(settings).then(() => done(null), error => done(String(error)));
"""


@contextlib.contextmanager
def running(argv, folder, language, **pipes):
    env = {"PATH": os.environ["PATH"], "HOME": str(folder), "LANGUAGE": language.replace("-", "_")}
    with subprocess.Popen(argv, env=env, stderr=subprocess.DEVNULL, **pipes) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def chromium_tab(folder, language="en-US"):
    """Gives a function that sends the tab a DevTools command."""
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--no-proxy-server", "--remote-debugging-pipe"]
    flags += [
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        f"--user-data-dir={folder}",
        f"--lang={language}",
    ]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    argv = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", *flags]
    with running(argv, folder, language, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        session = {}

        def receive():
            return json.loads(b"".join(iter(lambda: process.stdout.read(1) or b"\0", b"\0")))

        def ask(method, **params):
            process.stdin.write(json.dumps({"id": 1, "method": method, "params": params, **session}).encode() + b"\0")
            process.stdin.flush()
            reply = next(message for message in iter(receive, None) if "id" in message)
            assert "error" not in reply, reply
            return reply["result"]

        session |= ask("Target.attachToTarget", flatten=True, **ask("Target.createTarget", url="about:blank"))
        yield ask


@contextlib.contextmanager
def chromium(folder, language="en-US"):
    """Gives a function from an address and a paper size to a PDF."""
    with chromium_tab(folder, language) as ask:

        def to_pdf(address, size_mm):
            ask("Page.navigate", url=address)
            loaded = "document.readyState == 'complete'"
            wait_for(lambda: ask("Runtime.evaluate", expression=loaded)["result"].get("value"), "the page")
            paper = {"paperWidth": size_mm[0] / 25.4, "paperHeight": size_mm[1] / 25.4}
            return base64.b64decode(ask("Page.printToPDF", displayHeaderFooter=True, **paper)["data"])

        yield to_pdf


@contextlib.contextmanager
def firefox(folder, language="en-US"):
    """Gives a function from an address and a paper size to a PDF."""
    preferences = {**FIREFOX_PREFERENCES, "intl.locale.requested": language}
    (folder / "user.js").write_text("".join(f'user_pref("{k}", {json.dumps(v)});\n' for k, v in preferences.items()))
    argv = ["firefox-esr", "--headless", "--marionette", "--remote-allow-system-access", "--no-remote"]
    port, output = folder / "MarionetteActivePort", folder / "printed.pdf"
    port.unlink(missing_ok=True)
    with running([*argv, "--profile", folder], folder, language, stdout=subprocess.DEVNULL):
        number = int(wait_for(lambda: port.exists() and port.read_text(), "Firefox", 60))
        with socket.create_connection(("127.0.0.1", number), 60) as link, link.makefile("rb") as replies:

            def receive():
                return json.loads(replies.read(int(b"".join(iter(lambda: replies.read(1) or b":", b":")))))

            def ask(command, **params):
                message = json.dumps([0, 1, command, params]).encode()
                link.sendall(b"%d:%s" % (len(message), message))
                _, _, error, result = receive()
                assert not error, error
                return result

            def to_pdf(address, size_mm, **settings):
                output.unlink(missing_ok=True)
                ask("Marionette:SetContext", value="content")
                ask("WebDriver:Navigate", url=address)
                ask("Marionette:SetContext", value="chrome")
                arguments = [str(output), *size_mm, settings]
                failure = ask("WebDriver:ExecuteAsyncScript", script=FIREFOX_PRINT, args=arguments)
                assert not failure["value"], failure
                wait_for(lambda: output.exists() and b"%%EOF" in output.read_bytes()[-32:], "the PDF")
                return output.read_bytes()

            receive()
            ask("WebDriver:NewSession")
            yield to_pdf
