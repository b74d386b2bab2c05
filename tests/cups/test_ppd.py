import re
import subprocess

import pytest

from tillroll.cups.ppd import ppd_text
from tillroll.models import MODELS, find


def test_every_ppd_passes_cupstestppd(tmp_path):
    for model in MODELS.values():
        (tmp_path / f"{model.name}.ppd").write_text(ppd_text(model))
    result = subprocess.run(
        ["cupstestppd", "-I", "filters", "-W", "sizes", *tmp_path.iterdir()],
        capture_output=True,
        text=True,
        check=False,
    )
    assert (result.returncode, result.stdout.count(": PASS")) == (0, len(MODELS)), result.stdout
    assert "common prefix" not in result.stdout


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_rolls_imageable_area_is_the_head(model):
    left, right = re.search(r'\*ImageableArea \S+/Roll[^"]+"(\S+) 0 (\S+)', ppd_text(model)).groups()
    assert (float(right) - float(left)) * model.dpi / 72 == pytest.approx(model.dots, abs=0.1)


@pytest.mark.parametrize(
    ("name", "has", "lacks"),
    [
        (
            "woosim-dt380",
            ["*CutMedia EndOfPage", "*Drawer After", "*DefaultMarkSensor: False"],
            ["*Cutter", "*HeadWidth"],
        ),
        ("woosim-i350", ["*MediaType BlackMark", "*DefaultCutter: False"], ["*HeadWidth"]),
        ("woosim-sp", ["*DefaultHeadWidth: 384"], ["Buzzer", "Speed"]),
        ("epson-tm-t88v", ["*Speed Slow", "*Graphics Buffered", "*Resolution 180dpi"], ["MotorSteps"]),
        ("star-sm-t3xx", ["*Graphics Raw"], ["CutMedia", "*Drawer", "BlackMark"]),
        ("wizarpos-d3", ["*Graphics Bitmap"], ["RowsMSB", "OnFault"]),
    ],
)
def test_a_ppd_offers_only_what_the_model_can_do(name, has, lacks):
    text = ppd_text(find(name))
    assert [word for word in has + lacks if word in text] == has


def test_the_dialog_groups_options_and_offers_office_paper():
    text = ppd_text(find("epson-tm-t88v"))
    groups = dict(re.findall(r"OpenGroup: \w+/([^\n]+)(.*?)CloseGroup", text, re.DOTALL))
    wanted = {"General": "PageSize A4", "Cut and Drawer": "Drawer After", "Page": "Fit Label", "Quality": "Darkness 1"}
    assert [group for group, choice in wanted.items() if f"*{choice}/" in groups[group]] == list(wanted)
    assert "*DefaultPageSize: 80x297mm" in text
