"""The manual is true: its commands do what it shows, and its links lead somewhere."""

import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import pytest

from devtools.cupsd import ROOT
from tests.guides import follow_apart, steps_of
from tillroll.cli import build_parser

GUIDES = [ROOT / "README.md", *sorted((ROOT / "docs/guides").glob("*.md"))]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These touch nothing outside the shop. A command with any other program must be listed below.
PROGRAMS = {
    "tillroll",
    "lp",
    "lpadmin",
    "lpoptions",
    "lpstat",
    "cancel",
    "ipptool",
    "curl",
    "echo",
    "printf",
    "grep",
    "ls",
}
NOT_RUN = (
    # They change the system.
    r"make (demo|test|deb)\b.*",
    r"sudo (apt|systemctl|cupsctl) .*",
    r"sudo .*/opt/tillroll.*",
    r"echo .* \| sudo tee /etc/default/tillroll-serve-till",
    # They need hardware, a network or a screen, as in `make test-usb`, `test-network` and `test-apps`.
    r"bluetoothctl .*",
    r"sudo tillroll setup --name van --device 00:15:0E:01:02:03",
    r"tillroll discover --network",
    r"chromium .*",
)
# On these pages, the command looks for a printer on USB. Elsewhere its queue exists.
FINDS_USB = dict.fromkeys(("README.md", "setup.md"), "sudo tillroll setup --name till")


def named(page):
    return str(page.relative_to(ROOT))


def commands(page):
    return [step.text for step in steps_of(page) if step.kind == "shell"]


def stages(command):
    """The words of each program in a shell command, without `sudo` and redirections."""
    lexer = shlex.shlex(command, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    found = [[]]
    for word in lexer:
        if word in ("|", "&&", "||", ";", "&"):
            found.append([])
        elif word in ("<", ">", ">>"):
            next(lexer)
        elif word != "sudo":
            found[-1].append(word)
    return list(filter(None, found))


def left_out(page):
    return [
        command
        for command in commands(page)
        if command == FINDS_USB.get(page.name) or any(re.fullmatch(pattern, command) for pattern in NOT_RUN)
    ]


def follow(page):
    skipped = left_out(page)
    programs = {words[0] for command in commands(page) if command not in skipped for words in stages(command)}
    if strangers := programs - PROGRAMS:
        return f"{sorted(strangers)} must be in PROGRAMS or NOT_RUN"
    return follow_apart(page, skipped)


@pytest.fixture(scope="module")
def faults(request):
    """The chosen guides are followed side by side, since each spends most of its time waiting."""
    ours = [item for item in request.session.items if item.module is request.module and "faults" in item.fixturenames]
    chosen = [item.callspec.params["page"] for item in ours]
    with ThreadPoolExecutor(5) as pool:
        yield {page: pool.submit(follow, page) for page in sorted(chosen, key=lambda page: -len(commands(page)))}


@pytest.mark.parametrize("page", GUIDES, ids=named)
def test_a_guide_does_what_it_shows(page, faults):
    assert len(list(steps_of(page))) > len(left_out(page))
    if said := faults[page].result():
        pytest.fail(said, pytrace=False)


def test_every_excuse_is_needed():
    every = [command for page in GUIDES for command in commands(page)]
    assert [pattern for pattern in NOT_RUN if not any(re.fullmatch(pattern, command) for command in every)] == []


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_every_tillroll_command_parses(page, capsys):
    # In a sentence, a command with no argument, or one that ends in a flag, is only a name.
    in_sentences = re.findall(r"`((?:sudo )?tillroll [a-z]+ [^`]+)`", page.read_text())
    wrong = []
    for command in commands(page) + [
        text for text in in_sentences if not re.search(r"\.\.\.|^tillroll \w+ --\w+$", text)
    ]:
        for program, *words in stages(command):
            try:
                if program.rpartition("/")[2] == "tillroll":
                    build_parser().parse_args(words)
            except SystemExit as end:
                if end.code:
                    wrong.append((command, capsys.readouterr().err.splitlines()[-1]))
    assert wrong == []


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_every_link_leads_somewhere(page):
    broken = []
    for link in re.findall(r'(?:\]\(|<img src=")(?!\w+:)([^)"\s]+)', re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    assert [named(page) for page in PAGES[1:] if f"]({named(page)})" not in PAGES[0].read_text()] == []
