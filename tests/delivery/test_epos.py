"""Faults of an ePOS-Print printer, on simulated time."""

import pytest

from benchmarks.campaign import campaign, tillroll_sender
from tests.delivery.jobs import Job
from tests.delivery.test_mobile import lines, when
from tests.support import convert
from tillroll.delivery.outcome import Outcome
from tillroll.epos.response import Response

MODEL = "epson-tm-t20iii"


def epos_job(pages=1, **options):
    return Job(MODEL, pages, options, serial=False, link="epos", baud=0, flow_control=True)


@pytest.mark.parametrize(
    ("facts", "conditions"),
    [
        ('success="true" code="" status="251658262"', set()),  # as a TM-T20IV gave them
        ('success="false" code="EPTR_REC_EMPTY" status="252444700"', {"paper-out", "offline"}),
        ('success="true" code="" status="131074"', {"paper-low"}),
        ('success="false" code="EPTR_COVER_OPEN" status="0"', {"cover-open"}),
        ('success="false" code="EPTR_CUTTER" status="2056"', {"cutter-jam", "offline"}),
        ('success="false" code="EPTR_UNRECOVERABLE" status="8192"', {"head-error"}),
    ],
)
def test_responses(facts, conditions):
    envelope = '<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>{}</e:Body></e:Envelope>'
    response = f'<response {facts} battery="0" xmlns="http://www.epson-pos.com/schemas/2011/03/epos-print"/>'
    assert Response.read(envelope.format(response).encode()).conditions == conditions


@pytest.mark.parametrize(
    ("fault", "seen"), [("cover open", "cover-open"), ("paper out", "paper-out"), ("cutter jam", "cutter-jam")]
)
def test_a_fault_in_a_page_is_shown_and_the_page_prints_whole(fault, seen):
    job = epos_job()
    assert (job.run(tend=when(job, 40, lambda: job.do(fault))), job.copies) == (Outcome.CONFIRMED, [1])
    assert ({seen} in job.seen, job.device.paper.cuts[-1].row >= job.device.paper.row - 120) == (True, True)


@pytest.mark.parametrize(("keeps_records", "copies"), [(True, 1), (False, 2)])
def test_after_a_lost_answer_the_printer_is_asked_before_the_page_goes_again(keeps_records, copies):
    job = epos_job(Drawer="After")
    job.simulation.epos.keeps_records = keeps_records

    def unplug():
        job.do("link down")
        job.simulation.at(8, "link up")

    assert (job.run(tend=when(job, 40, unplug)), job.copies) == (Outcome.CONFIRMED, [copies])
    assert ({"offline"} in job.seen, len(job.device.paper.pulses)) == (True, 1)


def test_a_cancel_stops_within_a_document_and_cuts():
    job = epos_job(0)
    outcome = job.run(convert(MODEL, lines(400)), tend=lambda: job.device.printed_rows < 100 or job.session.cancel())
    assert (outcome, len(job.device.paper.cuts), job.device.paper.row < 2 * 1600 + 300) == (Outcome.CANCELLED, 1, True)


def test_a_label_ends_at_its_mark():
    options = {"MediaType": "BlackMark", "MarkSensor": "True", "PageSize": "Custom.72x30mm", "CutMedia": "None"}
    job = epos_job(0, **options)
    assert (job.run(convert(MODEL, b"a\fb\n", options)), len(job.device.paper.marks)) == (Outcome.CONFIRMED, 2)


def test_the_fault_campaign_loses_nothing():
    counts = campaign(tillroll_sender, range(100), epos=True)
    harms = ("lost", "garbled", "falsely_confirmed", "endless", "double_pulses", "needless_duplicates", "unconfirmed")
    assert ({name: counts[name] for name in harms}, counts["reprints"] > 10) == (dict.fromkeys(harms, 0), True)
