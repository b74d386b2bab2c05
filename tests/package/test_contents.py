"""The built package, before it is installed anywhere."""

import pytest

from devtools.debian_root import ENV, checked
from tillroll import __version__
from tillroll.admin.programs import PROGRAMS
from tillroll.cli import COMMANDS

pytestmark = pytest.mark.package

# Types the words at a prompt, as far as bash's completion can tell, and prints what it offers.
COMPLETE = """
. /usr/share/bash-completion/bash_completion
. "$1"
COMP_LINE=$2 COMP_POINT=${#2}
shift 2
COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
_tillroll tillroll "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
printf '%s\\n' "${COMPREPLY[@]}"
"""


@pytest.fixture(scope="module")
def usr(package, tmp_path_factory):
    folder = tmp_path_factory.mktemp("contents")
    checked(["dpkg-deb", "--extract", package, folder])
    return folder / "usr"


def test_lintian_has_no_error_and_no_warning(package):
    changes = next(package.parent.glob("*.changes"))
    lines = checked(["lintian", "--no-cfg", "--show-overrides", changes], env=ENV)
    assert [line for line in lines.splitlines() if line.startswith(("E:", "W:", "O:"))] == [
        "O: printer-driver-tillroll: non-standard-executable-perm 0744 != 0755 [usr/lib/cups/backend/tillroll]"
    ]


def test_the_version_is_the_librarys(package):
    assert checked(["dpkg-deb", "--field", package, "Version"]).strip() == __version__


def test_the_programs_have_their_modes_and_debians_python(usr):
    modes = {f"lib/cups/{name}": mode for name, (_, _, mode) in PROGRAMS.items()} | {"bin/tillroll": 0o755}
    for name, mode in modes.items():
        assert (usr / name).stat().st_mode & 0o7777 == mode, name
        assert (usr / name).read_text().splitlines()[0].replace(" ", "") == "#!/usr/bin/python3", name


def manual(usr, name):
    return checked(["man", "--local-file", usr / "share/man" / f"{name}.gz"], env=ENV | {"MANWIDTH": "200"})


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_a_manual_page(usr, command):
    assert f"tillroll {command} [-h]" in manual(usr, f"man1/tillroll-{command}.1")
    assert f"tillroll-{command}(1)" in manual(usr, "man1/tillroll.1")


def test_the_drivers_page_has_uris_options_and_filters(usr):
    text = manual(usr, "man7/tillroll.7")
    for words in ("tillroll://serial/dev/ttyUSB0?baud=9600", "CutMedia", "/usr/lib/cups/filter/pdftotillroll"):
        assert words in text


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("tillroll doc", ["doctor"]),
        ("tillroll setup --vir", ["--virtual"]),
        ("tillroll setup --virtual --ye", ["--yes"]),
        ("tillroll convert -m escpos-", ["escpos-58", "escpos-80", "escpos-80-180dpi"]),
        ("tillroll convert --model=escpos-5", ["escpos-58"]),
        ("tillroll ppd escpos-8", ["escpos-80", "escpos-80-180dpi"]),
        ("tillroll print -o Cut", ["Cut=", "CutMedia=", "CutType=", "Cutter="]),
        ("tillroll print -o CutType=F", ["Full"]),
        ("tillroll print --device tillroll://se", ["//serial/"]),
        ("tillroll card --first-track ", ["1", "2"]),
        ("tillroll print rec", ["receipt.pdf"]),
    ],
)
def test_completion(usr, tmp_path, line, offered):
    (tmp_path / "receipt.pdf").touch()
    words = line.replace("=", " = ").replace(":", " : ").split(" ")  # as bash splits them
    script = usr / "share/bash-completion/completions/tillroll"
    output = checked(["bash", "-c", COMPLETE, "bash", script, line, *words], cwd=tmp_path, env=ENV)
    assert sorted(output.split()) == offered
