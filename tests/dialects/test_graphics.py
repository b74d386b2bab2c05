import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import paper_of_pages, stream_of_pages
from tillroll.dialects import bands, runlength, star, woosim
from tillroll.dialects.parser import parse
from tillroll.emulator import render
from tillroll.models import MODELS, find

EVERY_MODE = [(model.name, mode) for model in MODELS.values() for mode in ("Auto", *model.graphics_modes)]
DANGEROUS = b"\x10\x04\x04\x10\x05\x10\x14\x1b\x3d\x06\x01\x01"


def random_page(rng, stride):
    page = b""
    for _ in range(rng.randint(1, 6)):
        rows = rng.choice((1, 2, 4, 7, 16, 23, 24, 25, 60, 300))
        left = rng.randrange(stride)
        width = rng.randint(1, stride - left)
        alphabet = rng.choice((bytes(range(256)), b"\xff", b"\0\0\0\xff\x0f", DANGEROUS, b"\0"))
        page += b"".join(
            (bytes(left) + bytes(rng.choices(alphabet, k=width))).ljust(stride, b"\0") for _ in range(rows)
        )
    return page + b"\x80".ljust(stride, b"\0")


@pytest.mark.parametrize(("name", "mode"), EVERY_MODE)
def test_random_pages_come_back_dot_for_dot(name, mode):
    model, rng = find(name), random.Random(name + mode)
    for _ in range(3):
        page = random_page(rng, model.dots // 8)
        stream = stream_of_pages(name, [page], Graphics=mode, Trim="None", Feed=0, CutMedia="None")
        paper = render(model, stream).rows()
        assert len(paper) == len(page)
        assert not any(pattern in stream for pattern in model.language.realtime)
        wanted, got = int.from_bytes(page), int.from_bytes(paper)
        assert wanted & ~got == 0
        # Each added dot is owed to one real-time command that the exact dots would have spelt.
        altered = [bands.avoid_realtime(pattern, (pattern,)) for pattern in model.language.realtime]
        images = [
            item.raw[:5] + item.values[-1]
            for item in parse(model.language, stream)
            if item.name.endswith(("image", "long_graphics_function")) and isinstance(item.values[-1], bytes)
        ]
        assert (got & ~wanted).bit_count() <= sum(data.count(form) for data in images for form in altered)


@pytest.mark.parametrize("mode", ["Compressed", "Raw", "PageMode"])
def test_one_dot_changes_where_the_command_would_cross_a_rows_end(mode):
    page = b"\xff" * 71 + b"\x10" + b"\x04\x04" + b"\xff" * 70
    paper = paper_of_pages("woosim-dt380", [page], Graphics=mode, Feed=0).rows()
    assert paper == page.replace(b"\x04\x04", b"\x04\x0c")


def test_the_images_size_cannot_begin_a_realtime_command():
    page = (b"\x04" + b"\xff" * 15).ljust(72, b"\0") * 4  # 16 bytes by 4 rows, then 04
    assert b"\x10\x04\x04" not in stream_of_pages("woosim-dt380", [page], Graphics="Raw")


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        (name, mode)
        for name, mode in EVERY_MODE
        if name in ("woosim-i450", "epson-tm-t20iii", "weihuang-wh16", "wizarpos-58")
    ],
)
def test_white_rows_become_feeds(name, mode):
    stride = find(name).dots // 8
    line = b"\xff" * stride * 24
    close, apart = (stream_of_pages(name, [line + bytes(stride * gap) + line], Graphics=mode) for gap in (240, 2400))
    assert len(apart) - len(close) < 60


def test_a_white_row_costs_a_generic_model_one_byte():
    line = b"\xff" * 72 * 24
    close, apart = (stream_of_pages("escpos-80", [line + bytes(72 * gap) + line]) for gap in (240, 2400))
    assert len(apart) - len(close) < 2160 * 1.05


@given(
    st.lists(st.tuples(st.integers(0, 255), st.integers(1, 130)), min_size=1, max_size=20),
    st.sampled_from([(woosim, 62), (star, 58)]),
)
@settings(max_examples=200)
def test_tokens_expand_to_the_data_within_the_vendors_limit(runs, case):
    module, longest = case
    data = b"".join(bytes([value]) * count for value, count in runs)
    assert runlength.Runs("data", longest).read(runlength.compress(data, longest), 0, (len(data), 1))[0] == data
    assert module.define_compressed_image.fields[-1].longest == longest


def test_bands_are_tall_enough_for_the_motor_and_small_enough_for_the_buffer():
    rng = random.Random(1)
    rows = [rng.randbytes(rng.randint(1, 48)).ljust(48, b"\0") for _ in range(900)]
    pieces = list(bands.plan(rows, bands.Shape()))
    assert min(band.rows for band in pieces[:-1]) >= 24
    assert max(len(band.data) for band in pieces) <= 1800
