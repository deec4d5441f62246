"""Screens tell a new clerk the truth about what is left, and lead to it."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone, translation
from lxml import html

from backoffice.month_end import month_end_of
from billing.models import BillingRun, Fix, Invoice
from common.admin.forms import AmountField, WholeField
from complaints import amounts, cases, granting
from complaints.models import Complaint
from customers.models import Reading
from portal.forms import ReadingForm
from tests import world
from tests.browsing import fill, submit, words
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db
JANUARY = {"2024-01-31": 1000}


def step(place, month="2024-01-01"):
    return month_end_of(world.seller(), day(month)).steps[place]


def links(response):
    return html.fromstring(response.content.decode()).xpath("//a/@href")


def case_about(at, **details):
    case = Complaint(customer=at.customer, point=at, subject="Brak naprawy", received_on=day("2024-03-04"), **details)
    return cases.open_case(case, user=None)


def test_a_missing_calorific_value_is_still_named_when_its_point_also_lacks_a_reading():
    point(calorific_area="B")
    bill("2024-01")
    assert (step(0).state, step(0).text) == ("todo", "Brakuje: B 01.2024.")


def test_an_area_is_not_asked_for_if_its_points_are_billed_without_it():
    point(JANUARY, calorific_area="B"), point()
    Reading.objects.update(conversion_factor=11)
    bill("2024-01")
    assert step(0).state == "done"


def test_the_first_steps_ask_for_the_value_of_the_points_own_area(clerk):
    point(JANUARY, calorific_area="B")
    assert (
        links(clerk.get("/")).count("/tariffs/calorificvalue/add/?area=B&month=01.2024&then=dashboard") == 2
    )  # and the month's step


def test_the_ksef_step_opens_only_its_own_months_invoices(clerk):
    point({"2026-04-30": 1000, "2026-05-31": 2000}, start="2026-04-01")
    bill("2026-04", "2026-05-04"), bill("2026-05", "2026-06-02")
    shown = words(clerk.get(step(5, "2026-05-01").url))
    assert ("FV/ENE/2026/00001" in shown, "FV/ENE/2026/00002" in shown) == (False, True)


def test_printing_is_offered_while_mail_waits(clerk):
    point(JANUARY, of=world.customer(email_invoices=True))
    world.command("bill", "--month", "2024-01", "--issue", "--issue-date", "2024-02-05")
    assert step(6).state == "todo"
    dashboard = clerk.get("/", {"seller": world.seller().pk, "month": "2024-01"})
    assert f"/billing/billingrun/{BillingRun.objects.get().pk}/print/?on_paper=1" in links(dashboard)


@pytest.mark.parametrize(("days", "is_asked"), [(7, False), (8, True)])
def test_an_issue_date_over_a_week_back_must_be_confirmed(clerk, days, is_asked):
    point(JANUARY)
    earlier = timezone.localdate() - timedelta(days)
    shown = fill(clerk, f"/billing/invoice/{bill('2024-01')[0].pk}/issue/", issue_date=earlier)
    assert (f"{days} dni temu" in words(shown), Invoice.objects.get().is_issued) == (is_asked, not is_asked)
    if is_asked:
        submit(clerk, shown, backdated="on")
    assert Invoice.objects.get().issue_date == earlier


def test_a_draft_that_waits_for_a_correction_leads_to_it(clerk):
    at = point({**JANUARY, "2024-02-29": 2000})
    bill("2024-01", "2024-02-05")
    world.read(at, {"2024-01-31": 900})
    clerk.post("/billing/fix/look/")
    shown = clerk.get(f"/billing/invoice/{bill('2024-02')[-1].pk}/change/")
    assert [each.url for each in shown.context["buttons"] if each.primary] == [
        f"/billing/fix/{Fix.objects.get().pk}/change/"
    ]


@pytest.mark.parametrize(("language", "stored"), [("pl", [55]), ("en", [])])
def test_a_reading_of_54_900_has_decimals_in_polish_and_is_refused_in_english(clerk, settings, language, stored):
    meter = point().meters.get()
    clerk.cookies[settings.LANGUAGE_COOKIE_NAME] = language
    fill(clerk, "/customers/reading/add/", meter=meter.pk, date="31.01.2024", value="54,900")
    assert [each.value for each in Reading.objects.all()] == stored


@pytest.mark.parametrize(("language", "read"), [("pl", 55), ("en", None)])
def test_the_customers_own_form_reads_54_900_by_the_same_rule(language, read):
    at = point()
    with translation.override(language):
        form = ReadingForm(at.customer, data={"meter": at.meters.get().pk, "value": "54,900"})
        assert (form.is_valid(), form.cleaned_data.get("value")) == (read is not None, read)


@pytest.mark.parametrize("field", [AmountField, WholeField])
@pytest.mark.parametrize("typed", ["1.500", "54,900", "5.000"])
def test_an_amount_or_a_count_that_may_mean_thousands_is_refused(field, typed):
    with pytest.raises(ValidationError, match="tysiące"):
        field().clean(typed)


@pytest.mark.parametrize(("typed", "stored"), [("5 000", 5000), ("5.000", None), ("5,5", None), ("-5", None)])
def test_a_records_whole_number_is_read_as_people_type_it(signed_in, typed, stored):
    fill(signed_in("administrator"), f"/tariffs/seller/{world.seller().pk}/change/", review_above=typed)
    assert world.seller().review_above == stored


def test_an_accepted_reading_is_not_warned_about_again(clerk):
    meter = point({**JANUARY, "2024-02-29": 6000}).meters.get()

    def warning(value):
        return clerk.get("/customers/reading/hint/", {"meter": meter.pk, "date": "29.02.2024", "value": value}).json()

    assert (warning(6000)["warning"], "zwykle" in warning(6001)["warning"]) == ("", True)


def test_the_search_box_finds_a_case_by_its_number(clerk):
    case = case_about(point())
    assert clerk.get("/search/", {"q": case.code.lower()}).url == f"/complaints/complaint/{case.pk}/change/"


def test_a_complaint_leads_to_a_rebate_request_which_says_early_that_it_must_be_written(clerk):
    at = point()
    shown = clerk.get(f"/complaints/complaint/{case_about(at, channel='phone').pk}/change/")
    fill(clerk, next(link for link in links(shown) if "kind=bonifikata" in link))
    request = Complaint.objects.get(kind="bonifikata", point=at, subject="Brak naprawy")
    worked_out = amounts.for_service(at.customer, at, "late_repair", day("2024-03-01"))
    granting.propose(request, worked_out, day("2024-03-05"), user=None)
    assert "pisemn" in words(clerk.get(f"/complaints/complaint/{request.pk}/change/"))


def test_the_vat_register_is_in_the_order_of_numbers(clerk):
    point(JANUARY), point(JANUARY)
    first, second = bill("2024-01")
    bill("2024-01", "2024-02-05", only=second.pk), bill("2024-01", "2024-02-05", only=first.pk)
    asked = {"register": "vat_register", "seller": world.seller().pk, "month": "02.2024"}
    shown = words(clerk.get("/payments/ledgerentry/registers/", asked))
    assert shown.index("FV/ENE/2024/00001") < shown.index("FV/ENE/2024/00002")
