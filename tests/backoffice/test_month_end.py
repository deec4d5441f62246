"""Month end says what is so."""

import pytest

from backoffice.month_end import month_end_of, open_month
from billing.models import BillingRun, Invoice
from customers.models import Reading
from letters.models import Mail
from tests import world
from tests.browsing import fill, words
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db
JANUARY = {"2024-01-31": 1000}


def january():
    return month_end_of(world.seller(), day("2024-01-01"))


def step(title):
    return next((each.state, each.text) for each in january().steps if each.title == title)


def run_page(name):
    return f"/billing/billingrun/{BillingRun.objects.get().pk}/{name}/"


def test_printing_is_delivery_only_when_a_clerk_says_so(clerk):
    point(JANUARY), bill("2024-01", "2024-02-05")
    assert clerk.get(run_page("print")).content.startswith(b"%PDF")
    assert step("Doręczenie") == ("todo", "Do wydruku i wysyłki: 1.")
    clerk.post(run_page("posted"))
    assert step("Doręczenie")[0] == "done"


@pytest.mark.parametrize(
    ("state", "shown"), [("waiting", "Czeka na e-mail"), ("failed", "Do wydruku"), ("sent", "Wszystkie")]
)
def test_a_mail_delivers_only_once_it_has_gone(settings, state, shown):
    point(JANUARY, of=world.customer(email_invoices=True))
    world.printed(bill("2024-01", "2024-02-05")[0])
    settings.SENDS_MAIL = True
    Mail.objects.update(state=state)
    assert step("Doręczenie")[1].startswith(shown)


def test_a_mended_point_is_no_longer_called_blocked(clerk):
    mended, _unread = point(), point()
    bill("2024-01")
    world.read(mended, JANUARY)
    assert step("Projekty") == ("todo", "Zablokowane punkty: 1. Czeka na przeliczenie: 1.")
    shown = words(clerk.get(run_page("change")))
    assert ("P1" in shown, "P2" in shown) == (False, True)


def test_a_point_added_after_the_calculation_is_waited_for():
    point(JANUARY), bill("2024-01")
    assert step("Projekty")[0] == "done"
    point(JANUARY)
    assert step("Projekty") == ("todo", "Czeka na przeliczenie: 1.")


@pytest.mark.parametrize("page", ["change", "pdf", "issue"])
def test_a_link_to_a_replaced_draft_leads_to_its_successor(clerk, page):
    at = point(JANUARY)
    (old,) = bill("2024-01")
    world.read(at, {"2024-01-31": 900})
    (new,) = bill("2024-01")
    shown = words(clerk.get(f"/billing/invoice/{old.pk}/{page}/", follow=True))
    assert ("został zastąpiony" in shown, str(new) in shown) == (True, True)


def test_a_closed_month_stays_closed_and_shows_what_came_later(clerk):
    point(JANUARY), bill("2024-01")
    assert "jeszcze projekty" in words(fill(clerk, run_page("close")))
    bill("2024-01", "2024-02-05")
    assert open_month(world.seller(), day("2024-04-01")) == day("2024-01-01")
    fill(clerk, run_page("close"))
    world.change(Reading.objects.get(), value=900), point()
    assert [text for text, _url in january().later] == ["Okresy czekające na korektę: 1."]
    world.correct()
    ((text, url),) = january().later
    assert (january().is_closed, text) == (True, "Korekty do tego miesiąca: 1.")
    assert Invoice.objects.get(type="correction").number in words(clerk.get(url))
    assert open_month(world.seller(), day("2024-04-01")) == day("2024-02-01")
