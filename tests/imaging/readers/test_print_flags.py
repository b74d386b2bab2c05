import io
import random
import struct
import subprocess
import zlib

import pytest
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.pdfgen.canvas import Canvas

from tests.support import SAMPLES, convert, dots, ink, ink_runs, printed
from tillroll.errors import DocumentError

TILL = "woosim-dt380"
FONT = b"/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>"
PAGE, BOX = b"10 80 100 9 re f ", b"10 20 50 20 re f "


def stream(data, more=b""):
    return b"<<%s/Length %d>>stream\n%s\nendstream" % (more, len(data), data)


def document(annotation=b"null", *, packed=False, content=PAGE, catalog=b"", annots=b"/Annots[5 0 R]"):
    """Object 5 is the caller's, and object 6 an appearance that fills its rectangle."""
    objects = {
        1: b"<</Type/Catalog/Pages 2 0 R%s>>" % catalog,
        2: b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        3: b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 227 99]/Contents 4 0 R/Resources<</Properties<</L 5 0 R>>>>%s>>"
        % annots,
        4: stream(content),
        5: annotation,
        6: stream(b"0 0 50 20 re f", b"/Subtype/Form/BBox[0 0 50 20]"),
        7: b"36",
    }
    entries, out = {0: (0, 0, 65535)}, b"%PDF-1.5\n"
    if packed:
        index = inner = b""
        for place, number in enumerate((1, 2, 3, 5, 7)):
            index, inner = index + b"%d %d " % (number, len(inner)), inner + objects.pop(number) + b" "
            entries[number] = (2, 8, place)
        objects[8] = stream(zlib.compress(index + inner), b"/Type/ObjStm/N 5/First %d/Filter/FlateDecode" % len(index))
    for number, text in objects.items():
        entries[number] = (1, len(out), 0)
        out += b"%d 0 obj\n%s\nendobj\n" % (number, text)
    if packed:
        table = b"".join(struct.pack(">BIH", *entries[number]) for number in range(9))
        ending = b"9 0 obj\n%s\nendobj" % stream(table, b"/Type/XRef/Size 10/Index[0 9]/W[1 4 2]/Root 1 0 R")
    else:
        table = b"".join(b"%010d 00000 n \n" % entries[number][1] for number in range(1, 8))
        ending = b"xref\n0 8\n0000000000 65535 f \n%strailer<</Size 8/Root 1 0 R>>" % table
    return out + b"%s\nstartxref\n%d\n%%%%EOF\n" % (ending, len(out))


def stamp(flags):
    return b"<</Subtype/PlacedCode/Contents(a \\) (/F 4) >>)/Rect[10 20 60 40]/AP<</N 6 0 R>>%s>>" % flags


def expected(with_box):
    return convert(TILL, document(content=PAGE + BOX * with_box, annots=b""))


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("flags", "prints"),
    [(b"", 0), (b"/F 0", 0), (b"/F 4", 1), (b"/F 6", 0), (b"/F 32", 0), (b"/F 36", 1), (b"/F 38", 0), (b"/F 7 0 R", 1)],
)
def test_the_print_flag_decides_and_no_other_dot_changes(flags, prints, packed):
    assert convert(TILL, document(stamp(flags), packed=packed)) == expected(prints)


def test_an_annotation_written_inside_its_page():
    assert convert(TILL, document(annots=b"/Annots[%s]" % stamp(b"/F 36"))) == expected(True)


def test_the_voucher_has_its_stamp_and_not_its_button():
    (_, title_end), (stamp_start, _) = ink_runs(printed(TILL, SAMPLES / "screenonly.pdf"))
    assert (stamp_start - title_end) * 72 / 203.2 == pytest.approx(110 - 54, abs=2)


@pytest.mark.parametrize(("flags", "prints"), [(b"/F 4", True), (b"/F 36", True), (b"", True), (b"/F 0", False)])
def test_a_filled_field_prints(flags, prints):
    field = b"<</Subtype/Widget/FT/Tx/T(name)/V(Ada)/DA(/F 12 Tf)/P 3 0 R/Rect[10 20 90 40]%s>>" % flags
    form = b"/AcroForm<</Fields[5 0 R]/NeedAppearances true/DR<<%s>>>>" % FONT
    assert len(ink_runs(printed(TILL, document(field, catalog=form, packed=True)))) == 1 + prints


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(("on_screen", "on_paper"), [(b"ON", b"OFF"), (b"OFF", b"ON")])
def test_a_layer_follows_its_print_state(on_screen, on_paper, packed):
    layer = b"<</Type/OCG/Name(L)/Usage<</Print<</PrintState/%s>>>>>>" % on_paper
    usage = b"/AS[<</Event/Print/Category[/Print]/OCGs[5 0 R]>>]"
    catalog = b"/OCProperties<</OCGs[5 0 R]/D<</%s[5 0 R]%s>>>>" % (on_screen, usage)
    data = document(layer, packed=packed, content=PAGE + b"/OC/L BDC " + BOX + b"EMC", catalog=catalog, annots=b"")
    assert convert(TILL, data) == expected(on_paper == b"ON")


def test_a_locked_pdf():
    def locked(link):
        out = io.BytesIO()
        canvas = Canvas(out, (227, 99), encrypt=StandardEncryption("", "owner", strength=128))
        canvas.rect(10, 80, 100, 9, 0, 1)
        if link:
            canvas.linkURL("https://shop.example/", (10, 20, 60, 40), thickness=2)
        canvas.save()
        return out.getvalue()

    assert convert(TILL, locked(link=True)) == convert(TILL, locked(link=False))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"junk\n" + data,
        lambda data: data.replace(b"startxref\n", b"startxref\n1"),
        lambda data: data + b"\0",
        lambda data: data + bytes(1 << 17),
        lambda data: data + b"<p>a web page</p>" * 200,
        lambda data: data.removesuffix(b"%%EOF\n"),
        lambda data: data.partition(b"startxref")[0],
        lambda data: data.replace(b"endobj\n4 0", b"      \n4 0"),
        lambda data: data.replace(b"/Length 17", b"/Length 99"),
    ],
)
def test_faults_that_poppler_forgives(spoil):
    assert convert(TILL, spoil(document(stamp(b"/F 36")))) == expected(True)


@pytest.mark.parametrize("key", [["128", "--use-aes=y"], ["256"]])
@pytest.mark.parametrize(("flags", "prints"), [(b"/F 0", False), (b"/F 36", True)])
def test_flags_in_encrypted_object_streams(tmp_path, key, flags, prints):
    (tmp_path / "a.pdf").write_bytes(document(stamp(flags)))
    argv = ["qpdf", "--object-streams=generate", "--encrypt", "", "owner", *key, "--", tmp_path / "a.pdf", "-"]
    assert convert(TILL, subprocess.run(argv, capture_output=True, check=True).stdout) == expected(prints)


@pytest.mark.parametrize("packed", [False, True])
def test_a_user_unit_scales_the_page(packed):
    scaled = document(content=b"5 40 50 4.5 re f", annots=b"/UserUnit 2", packed=packed)
    assert ink(printed(TILL, scaled)).size == pytest.approx(ink(printed(TILL, document())).size, abs=1)


@pytest.mark.parametrize("fault", [b"1e-5 w ", b"1 0 0 1 6.1E-17 0 cm ", b"NaN w ", b"w "])
def test_the_page_goes_on_where_poppler_would_stop(fault):
    assert len(ink_runs(printed(TILL, document(content=PAGE + fault + BOX, annots=b"")))) == 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [(document(content=PAGE + b"x7q " + BOX), "damaged"), (document() + b"4 0 obj\n<</Length 9", "cut short")],
    ids=["operator", "update"],
)
def test_real_damage_is_still_refused(data, cause):
    with pytest.raises(DocumentError, match=cause):
        convert(TILL, data)


def test_a_damaged_file_prints_or_is_refused():
    rng, outcomes = random.Random(1), set()
    for number in range(40):
        data = bytearray(document(stamp(b"/F 36"), packed=bool(number % 2)))
        for _ in range(2):
            data[rng.randrange(9, len(data))] = rng.choice(b"<>[]()/ 09R%")
        try:
            outcomes.add(dots(printed(TILL, bytes(data))) > 0)
        except DocumentError:
            outcomes.add("refused")
    assert {True, "refused"} <= outcomes
