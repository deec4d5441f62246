import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from common.importing.importer import import_file
from complaints import cases
from complaints.models import Attachment, Complaint
from customers.models import Customer, Reading
from letters.models import Mail
from portal import urls
from portal.models import SignInLink
from tariffs.models import Seller
from tests import world
from tests.browsing import fill, submit, words
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db
HOME = "/klient/ene/"


@pytest.fixture(autouse=True)
def _open_portal(db):
    world.seller(has_portal=True)


def ask(email, client=None):
    return (client or Client()).post(f"{HOME}logowanie/", {"email": email})


def link():
    return re.search(r"/klient/\S+", Mail.objects.first().body).group()


def visitor(customer):
    ask(customer.email)
    client = Client()
    client.post(link())
    return client


def with_records(name):
    at = point({"2024-01-31": 1000}, of=world.customer(name=name))
    invoice = bill("2024-01", "2024-02-05")[-1]
    case = Complaint(customer=at.customer, subject=f"Sprawa {name}", channel="portal", received_on=day("2024-03-04"))
    cases.open_case(case, user=None, files=[SimpleUploadedFile("a.txt", name.encode())])
    letter = cases.acknowledge(case, day("2024-03-04"), user=None)
    return at, {
        "invoice": invoice.pk,
        "workbook": invoice.pk,
        "case": case.pk,
        "attachment": Attachment.objects.last().pk,
        "letter": letter.pk,
    }


def addresses(keys):
    """Every customer route. One that takes a key must be named in `keys`, so that a new route cannot go untested."""
    for pattern in urls.urlpatterns:
        route = "/klient/" + str(pattern.pattern).replace("<slug:mark>", "ene").replace("<slug:token>", "x")
        yield pattern.name, route.replace("<int:pk>", str(keys[pattern.name])) if "<int:pk>" in route else route


def test_one_customer_reaches_nothing_of_anothers_on_any_route():
    (mine, my_keys), (theirs, their_keys) = with_records("Moja"), with_records("Cudza")
    client = visitor(mine.customer)
    secrets = ["Cudza", "/00002", ">M2", ">P2", theirs.customer.email]
    for name, address in addresses(their_keys):
        if name in their_keys:
            assert (client.get(address).status_code, client.post(address, {"text": "x"}).status_code) == (404, 404), (
                name
            )
        else:
            assert not [secret for secret in secrets if secret in client.get(address).content.decode()], name
    assert {client.get(address).status_code for name, address in addresses(my_keys) if name in my_keys} == {200}
    client.post(f"{HOME}odczyty/", {"meter": theirs.meters.get().pk, "value": "5000"})
    for foreign in ({"point": theirs.pk}, {"invoice": their_keys["invoice"]}):
        client.post(f"{HOME}sprawy/nowa/", {"kind": "complaint", "subject": "x", "description": "x", **foreign})
    assert (Reading.objects.count(), Complaint.objects.count()) == (2, 2)


def test_a_visitor_reaches_only_the_sign_in_and_a_customer_never_the_back_office():
    at, keys = with_records("Moja")
    for name, address in addresses(keys):
        if name not in ("sign_in", "enter", "sign_out"):
            assert Client().get(address).url == Client().post(address).url == f"{HOME}logowanie/"
    assert visitor(at.customer).get("/billing/invoice/").url.startswith("/login/")


def test_a_session_holds_for_one_seller_one_address_and_only_while_the_pages_are_on():
    at, keys = with_records("Moja")
    world.seller("efengaz", has_portal=True)
    client = visitor(at.customer)
    assert (client.get(HOME).status_code, client.get("/klient/efe/").status_code) == (200, 302)
    Customer.objects.update(email="nowy@example.com")
    assert client.get(HOME).status_code == 302
    Seller.objects.update(has_portal=False)
    assert {client.get(address).status_code for name, address in addresses(keys) if name != "sign_out"} == {404}


def test_the_pages_are_off_until_a_seller_turns_them_on():
    assert not world.seller("efengaz").has_portal


def test_internal_notes_their_files_and_drafts_stay_inside():
    at, keys = with_records("Moja")
    cases.log(Complaint.objects.get(), None, user=None, text="tajna notatka", files=[SimpleUploadedFile("b.txt", b"x")])
    world.read(at, {"2024-02-29": 2000})
    draft, client = bill("2024-02")[-1], visitor(at.customer)
    assert "tajna" not in words(client.get(f"{HOME}sprawy/{keys['case']}/"))
    assert client.get(f"{HOME}zalaczniki/{Attachment.objects.last().pk}/").status_code == 404
    assert client.get(f"{HOME}faktury/{draft.pk}/").status_code == 404


def test_the_answer_is_the_same_for_a_customer_and_a_stranger_even_past_the_limit():
    email = world.customer().email
    answers = {
        (answer.status_code, answer.content)
        for address in (email, "obcy@example.com")
        for answer in (ask(address) for _ in range(5))
    }
    assert len(answers) == 1
    assert [mail.to for mail in Mail.objects.all()] == [email] * 3


def test_one_visitor_is_stopped_after_twenty_tries():
    assert [ask(f"a{number}@example.com").status_code for number in range(21)][-2:] == [200, 429]


def test_a_link_works_once_is_not_used_up_by_a_look_and_expires(clerk):
    email = world.customer().email
    ask(email.upper())
    first, second = Client(), Client()
    assert link() not in clerk.get(f"/letters/mail/{Mail.objects.get().pk}/change/").content.decode()
    second.get(link())
    assert (first.post(link()).url, second.post(link()).url) == (HOME, f"{HOME}logowanie/")
    ask(email)
    SignInLink.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert second.post(link()).url == f"{HOME}logowanie/"


def test_a_sent_reading_counts_only_once_a_clerk_accepts_it(clerk):
    at = point()
    assert "Czeka na przyjęcie" in words(fill(visitor(at.customer), f"{HOME}odczyty/", value="1 234"))
    assert bill(f"{timezone.localdate():%Y-%m}") == []
    clerk.post(f"/customers/reading/{Reading.objects.get().pk}/accept/")
    assert bill(f"{timezone.localdate():%Y-%m}")[0].periods.get().m3 == 1234


def test_a_sent_reading_gives_way_to_the_operators_file():
    fill(visitor(point().customer), f"{HOME}odczyty/", value="5")
    import_file("readings", f"meter,date,value\nM1,{timezone.localdate()},7".encode(), name="a")
    assert Reading.objects.values_list("value", "kind", "hold").get() == (7, "operator", "")


def test_a_customer_cannot_flood_the_clerks():
    client = visitor(point().customer)
    request = {"kind": "bonifikata", "subject": "x", "description": "x"}
    assert [client.post(f"{HOME}sprawy/nowa/", request).status_code for _ in range(16)][-2:] == [302, 429]


def test_the_home_page_has_the_balance_and_what_is_paid_of_each_invoice():
    at = point({"2024-01-31": 1000, "2024-02-29": 2000})
    bill("2024-02", "2024-03-05")
    world.imported("payments", "code,customer,date,amount", "W1,K1,2024-03-06,2000")
    shown = words(visitor(at.customer).get(HOME))
    assert [each in shown for each in ("Do zapłaty 1 566,90 zł", "po terminie: 1 566,90 zł", "zapłacona")] == [True] * 3


def test_a_contract_given_to_another_customer_warns_and_hides_the_readings_billed_to_the_first(clerk):
    at, other = point({"2024-01-31": 1234, "2024-02-29": 2345}), world.customer()
    bill("2024-02", "2024-03-05")
    asked = fill(clerk, f"/customers/point/{at.pk}/change/", customer=other.pk)
    assert "użyj „Przekaż punkt”" in words(asked)
    submit(clerk, asked)
    shown = words(visitor(other).get(f"{HOME}odczyty/"))
    assert ("1 234" in shown, "2 345" in shown) == (False, True)  # the last one opens their own days
