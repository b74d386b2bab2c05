import subprocess

import pytest

from tests.support import convert
from tillroll.imaging import font_packages

RARE = "\U0002a6a5"


@pytest.mark.parametrize(
    "document",
    ["Tea {}", "<!doctype html><p>Tea {}", '<svg xmlns="http://www.w3.org/2000/svg"><text y="20">Tea {}</text></svg>'],
    ids=["text", "html", "svg"],
)
def test_a_job_names_the_package_for_a_missing_character(document):
    warnings = []
    convert("escpos-80", document.format(f"é ❤\ufe0f a\u200db {RARE}").encode(), None, warnings)
    assert [warning for warning in warnings if "font" in warning] == [
        "no installed font has U+2A6A5 CJK UNIFIED IDEOGRAPH-2A6A5; install the package fonts-hanazono"
    ]


@pytest.mark.parametrize(
    ("characters", "package"),
    [
        ("กधঅஅአကកსԱ₹", "fonts-noto-core"),
        ("谢謝領あレ감。￥", "fonts-wqy-microhei"),
        ("☕🍕✂", "fonts-symbola"),
        ("㐀", "fonts-unifont"),
    ],
)
def test_the_package_that_is_named_has_the_character(monkeypatch, tmp_path, characters, package):
    monkeypatch.setattr(font_packages, "DPKG_INFO", tmp_path)
    files = set(subprocess.check_output(["dpkg", "--listfiles", package], text=True).splitlines())
    for char in characters:
        assert font_packages.package_for(char) == package
        fonts = subprocess.check_output(["fc-list", "--format=%{file}\n", f":charset={ord(char):x}"], text=True)
        assert files.intersection(fonts.splitlines()), char


def test_no_package_is_named_that_cannot_help(monkeypatch, tmp_path):
    monkeypatch.setattr(font_packages, "DPKG_INFO", tmp_path)
    (tmp_path / "fonts-symbola.md5sums").touch()
    assert font_packages.package_for("\N{BUBBLE TEA}") == "fonts-unifont"
    assert font_packages.no_font_has(["\ue000"]) == "no installed font has U+E000"
