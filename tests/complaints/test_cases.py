import json
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from billing.models import Charge, DebitNote
from common.days import Period
from common.errors import Refusal
from common.importing.importer import import_file
from complaints import amounts, cases, granting, report
from complaints.digest import mail_due_cases
from complaints.illegal_use import charge_illegal_use
from complaints.items import delay_of
from complaints.models import Attachment, Bonifikata, Complaint
from customers.models import Reading
from letters.models import Letter, Mail
from letters.writing import pdf_of
from tariffs.models import ReferencePrice, Seller, TariffVersion
from tariffs.versions import copy_version
from tests import world
from tests.browsing import fill, words
from tests.world import bill, day, nets, point

pytestmark = pytest.mark.django_db
TODAY = day("2024-06-03")


def opened(at, received="2024-03-04", **details):
    return cases.open_case(
        Complaint(customer=at.customer, point=at, subject="Zawyżony odczyt", received_on=day(received), **details),
        user=None,
    )


def answered(case, on="2024-03-21"):
    case = cases.answer(case, on=day(on), outcome="rejected", text="Odczyt był poprawny.", user=None)
    granting.grant_if_automatic(case, user=None)
    return case


def claim(late, channel="letter"):
    return granting.request_for_delay(late, received_on=day("2024-03-25"), channel=channel, today=TODAY, user=None)


def grant(request):
    return granting.decide(request, grant=True, reason="", on=day("2024-03-26"), user=None)


def propose(at, bonifikata, **details):
    request = opened(at, kind="bonifikata", **details)
    granting.propose(request, bonifikata, TODAY, user=None)
    return request


@pytest.mark.parametrize(
    ("details", "deadline"),
    [
        ({}, "2024-03-18"),
        ({"received": "2024-04-17"}, "2024-05-02"),
        ({"inspection_ended_on": day("2024-03-12")}, "2024-03-26"),
        ({"needs_inspection": True}, "None"),
        ({"kind": "meter_check", "needs_inspection": True}, "2024-03-18"),
        ({"kind": "laboratory"}, "2024-03-11"),
        ({"kind": "bonifikata"}, "2024-04-03"),
        ({"received": "2025-12-10"}, "2025-12-29"),  # Christmas Eve is a day off since 2025
    ],
)
def test_each_case_has_its_legal_clock(details, deadline):
    assert str(opened(point(), **details).deadline) == deadline


@pytest.mark.parametrize(
    ("tariff", "kind", "amount"),
    [
        ("energomedia", "complaint", "51.27"),
        ("federal-mogul", "request", "76.14"),
        ("efengaz", "complaint", "51.27"),
        ("energomedia", "meter_check", "51.27"),
        ("energomedia", "laboratory", "170.90"),
        ("efengaz", "meter_check", "0.00"),
    ],
)
def test_each_day_late_earns_the_tariffs_daily_amount(tariff, kind, amount):
    assert delay_of(answered(opened(point(tariff=tariff), kind=kind)), TODAY).amount == Decimal(amount)


def test_a_delay_keeps_the_rate_of_its_first_day():
    case = opened(point())
    copy_version(TariffVersion.objects.get(), name="Nowy", valid_from=day("2024-03-20")).bonifikata_items.update(
        amount=Decimal(99)
    )
    assert delay_of(case, day("2024-03-21")).amount == Decimal("51.27")


def test_the_export_tells_the_delay_as_of_a_day():
    point()
    import_file(
        "complaints", b"code,customer,received_on,subject,answered_on\nR1,K1,2024-03-04,Odczyt,2024-03-28", name="r.csv"
    )
    (row,) = json.loads(world.command("export_data", "complaints", "--as-of", "2024-03-20")[0])
    assert (row["deadline"], row["days_late"], row["bonifikata"]) == ("2024-03-18", 2, "34.18")


def test_a_grant_reaches_the_next_invoice_exactly_once():
    at = point({"2024-03-31": 0, "2024-04-30": 0}, start="2024-03-01")
    letter = grant(claim(answered(opened(at))))
    assert "dni zwłoki: 3 × 17,09 zł = 51,27 zł" in world.text_of(pdf_of(letter))
    march, april = bill("2024-04", "2024-05-06")
    assert (march.net, march.vat, april.net) == (Decimal("-41.21"), Decimal("-9.48"), Decimal("10.06"))
    assert march.lines.get(kind="bonifikata").net == Decimal("-51.27")


def test_a_seller_may_deduct_it_outside_vat():
    world.seller(bonifikata_outside_vat=True)
    grant(claim(answered(opened(point({"2024-03-31": 1000, "2024-04-30": 2000}, start="2024-03-01")))))
    march, april = bill("2024-04", "2024-05-06")
    assert (march.gross, march.to_pay, april.to_pay) == (Decimal("1783.45"), Decimal("1732.18"), Decimal("1783.45"))


def test_with_no_next_invoice_it_gets_one_of_its_own():
    at = point({"2024-01-31": 0}, end_date=day("2024-01-31"))
    bill("2024-01", "2024-02-05")
    grant(claim(answered(opened(at))))
    assert nets(bill("2024-03", "2024-04-05")) == ["10.06", "-51.27"]


def test_the_same_failure_cannot_be_paid_twice_but_may_be_claimed_again_after_a_refusal():
    late = answered(opened(point()))
    first = claim(late)
    with pytest.raises(Refusal, match="już"):
        claim(late)
    letter = granting.decide(first, grant=False, reason="Wniosek bez podpisu.", on=day("2024-03-26"), user=None)
    assert "Uzasadnienie: Wniosek bez podpisu." in world.text_of(pdf_of(letter))
    second = claim(late)
    grant(second)
    with pytest.raises(Refusal):
        grant(second)
    with pytest.raises(IntegrityError), transaction.atomic():
        amounts.for_delay(late).save()
    assert Charge.objects.count() == 1


def test_one_failure_of_service_is_one_whichever_point_is_named():
    at = point()
    propose(at, amounts.for_service(at.customer, None, "billing_information", day("2024-03-01")))
    with pytest.raises(Refusal, match="już"):
        propose(at, amounts.for_service(at.customer, at, "billing_information", day("2024-03-01")))


@pytest.mark.parametrize("tariff", ["energomedia", "federal-mogul", "efengaz"])
def test_the_three_tariffs_grant_only_on_a_written_request(tariff):
    late = answered(opened(point(tariff=tariff)))
    assert not Bonifikata.objects.exists()
    with pytest.raises(Refusal, match="pisemn"):
        grant(claim(late, channel="phone"))


def test_a_refusal_needs_its_reason():
    with pytest.raises(Refusal, match="uzasadnien"):
        granting.decide(opened(point(), kind="bonifikata"), grant=False, reason="", on=TODAY, user=None)


def test_where_the_tariff_says_so_it_is_granted_without_a_request():
    at = point()
    TariffVersion.objects.update(bonifikaty="automatic")
    answered(opened(at))
    propose(at, amounts.for_service(at.customer, at, "late_repair", day("2024-03-01")), channel="own")
    assert sorted(each.net for each in Charge.objects.all()) == [Decimal("-284.77"), Decimal("-51.27")]


def test_an_item_for_some_groups_is_refused_for_others():
    at = point()
    assert amounts.for_service(at.customer, at, "notice_7_days", day("2024-03-01")).amount == Decimal("85.43")
    with pytest.raises(Refusal, match="G2, G3"):
        amounts.for_service(at.customer, at, "notice_14_days", day("2024-03-01"))


def test_dates_that_a_bonifikata_rests_on_stay():
    grant(claim(late := answered(opened(point()))))
    with pytest.raises(Refusal, match="nie można"):
        import_file(
            "complaints",
            f"code,customer,received_on,subject,answered_on\n{late.code},K1,2024-03-04,x,2024-04-30".encode(),
            name="r",
        )


def with_reference_price(month):
    at = point()
    ReferencePrice.objects.create(seller=at.customer.seller, month=day(f"{month}-01"), price=20)
    return at, Period(day(f"{month}-01"), day(f"{month}-03"))


@pytest.mark.parametrize(
    ("month", "parameter", "measured", "amount"),
    [
        ("2024-03", "hydrogen_sulphide", "8.4", "800.00"),  # 10 000 kWh × 2 × 20 gr × 1.4/7
        ("2024-03", "calorific_value", "32.3", "200.00"),
        ("2024-03", "dew_point", "0", "3.73"),  # 10 000 × 0.1 × 20 gr × 5/268.15
        ("2024-04", "dew_point", "5", "0.94"),  # 1.3/276.85
    ],
)
def test_a_gas_quality_bonifikata_follows_the_relative_excess(month, parameter, measured, amount):
    assert amounts.for_quality(
        *with_reference_price(month), parameter, measured=Decimal(measured), kwh=10_000
    ).amount == Decimal(amount)


def test_gas_quality_needs_an_excess_and_the_months_reference_price():
    at, days = with_reference_price("2024-04")
    with pytest.raises(Refusal, match="norm"):
        amounts.for_quality(at, days, "dew_point", measured=Decimal(0), kwh=1)
    with pytest.raises(Refusal, match="CRG"):
        amounts.for_quality(at, Period.month(day("2024-05-01")), "mercury", measured=Decimal(31), kwh=1)


def test_an_operators_amount_is_passed_on_once_for_the_same_days():
    at, days = with_reference_price("2024-03")
    grant(propose(at, amounts.from_operator(at, days, "interruption", Decimal("12.34"))))
    assert Charge.objects.get().net == Decimal("-12.34")
    with pytest.raises(Refusal, match="już"):
        propose(at, amounts.from_operator(at, Period(days.last, days.last), "interruption", Decimal(1)))


def test_illegal_use_costs_three_reference_prices_on_a_numbered_debit_note():
    at, days = with_reference_price("2024-03")
    charge_illegal_use(at, found_on=days.last, kwh=5000, findings="Obejście gazomierza.", on=TODAY, user=None)
    note = DebitNote.objects.get()
    assert (note.number, note.amount) == ("NOB/ENE/2024/00001", Decimal("3000.00"))
    assert "Do zapłaty 3 000,00 zł" in world.text_of(pdf_of(note.letter))


def test_the_queue_sorts_by_deadline_and_shows_what_delay_costs(clerk):
    at = point()
    answered(opened(at, "2024-01-02"), "2024-01-03")
    for received in ("2024-03-05", "2024-03-04"):
        opened(at, received)
    listing = clerk.get("/complaints/complaint/")
    assert [str(case.received_on) for case in listing.context["cl"].result_list] == [
        "2024-03-04",
        "2024-03-05",
        "2024-01-02",
    ]
    assert words(listing).count("+17,09 zł") == 2


def test_owners_get_one_mail_a_day_of_what_is_about_to_fall_due(clerk):
    at = point()
    due, later = opened(at, owner=clerk.user), opened(at, "2024-03-10", owner=clerk.user)
    mail_due_cases(day("2024-03-15")), mail_due_cases(day("2024-03-15"))
    mail = Mail.objects.get()
    assert (mail.to, due.code in mail.body, later.code in mail.body) == ("clerk@example.com", True, False)


def test_the_report_counts_time_to_answer_and_bonifikaty_by_cause():
    at, year = point(), Period(day("2024-01-01"), day("2024-12-31"))
    answered(opened(at), "2024-03-06"), opened(at), opened(at, "2024-06-01")
    grant(claim(answered(opened(at))))
    complaints = next(
        row for row in report.cases_by_kind(Complaint.objects.all(), year, TODAY) if row["kind"] == "reklamacja"
    )
    assert list(complaints.values())[1:] == [4, 2, Decimal("9.5"), 33]
    assert [(row["count"], row["net"]) for row in report.bonifikaty_by_cause(Bonifikata.objects.all(), year)] == [
        (1, Decimal("51.27"))
    ]


def test_an_upheld_complaint_leads_to_the_reading_behind_its_invoice(clerk):
    at = point({"2024-01-31": 1000})
    case = opened(at, invoice=bill("2024-01", "2024-02-05")[0])
    shown = fill(
        clerk, f"/complaints/complaint/{case.pk}/answer/", outcome="upheld", text="<b>Racja</b>", on="06.03.2024"
    )
    assert f"/customers/reading/{Reading.objects.get().pk}/change/" in shown.content.decode()
    assert "Uznajemy je w całości. <b>Racja</b>" in world.text_of(pdf_of(Letter.objects.get()))


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.html", b"<p>"), ("a.pdf", b"<script>"), ("a.txt", b"x" * (10 * 1024 * 1024 + 1))],
    ids=range(3),
)
def test_a_file_of_another_type_or_over_the_limit_is_refused_with_its_case(clerk, name, content):
    answer = fill(
        clerk,
        f"/complaints/complaint/new/?customer={point().customer_id}",
        subject="A",
        files=SimpleUploadedFile(name, content),
    )
    assert f"{name}: Do 5 plików" in words(answer)
    assert not Complaint.objects.exists()


def test_an_attachment_is_only_a_download_and_only_for_those_who_see_the_case(clerk, signed_in):
    fill(
        clerk,
        f"/complaints/complaint/new/?customer={point().customer_id}",
        subject="A",
        files=SimpleUploadedFile("żółć.txt", b"<script>"),
    )
    address = f"/complaints/complaint/{Complaint.objects.get().pk}/attachment/?file={Attachment.objects.get().pk}"
    answer = clerk.get(address)
    assert (answer.content, answer["Content-Type"], answer["Content-Disposition"][:10]) == (
        b"<script>",
        "application/octet-stream",
        "attachment",
    )
    world.seller("efengaz")
    assert signed_in("clerk", sellers=Seller.objects.filter(code="efengaz")).get(address).status_code == 404
