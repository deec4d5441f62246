"""1000 m³ cost 1449.96 zł net and 1783.45 zł gross."""

import json
import re

import pytest
from django.test import Client
from django.utils import timezone

from api.models import Token
from billing.models import Invoice, RunPart
from customers.models import Customer, Reading
from payments.models import Payment
from tests import world
from tests.browsing import fill, words
from tests.world import bill, point

pytestmark = pytest.mark.django_db
JANUARY = {"2024-01-31": 1000}
READING = {"point": "P1", "date": "2024-01-31", "value": 1000}


class Api:
    def __init__(self, secret):
        self.client = Client(headers={"Authorization": f"Bearer {secret}"})

    def get(self, path, **query):
        return self.client.get(f"/api/v1/{path}/", query)

    def post(self, path, body, query=""):
        return self.client.post(
            f"/api/v1/{path}/{query}", body if isinstance(body, str) else json.dumps(body), "application/json"
        )


@pytest.fixture
def api(clerk):
    return Api(world.command("create_api_token", clerk.user.username)[0].strip())


def places(answer):
    assert answer.status_code == 422
    return [(each["row"], each["column"]) for each in answer.json()["errors"]]


def test_a_token_is_shown_once_kept_hashed_and_ends_when_revoked_or_expired(signed_in, clerk, time_machine):
    administrator = signed_in("administrator")
    shown = fill(administrator, "/api/token/new/", user=clerk.user.pk, name="CRM", last_day=timezone.localdate())
    secret, token = re.search(r"gz_[\w-]{43}", words(shown))[0], Token.objects.get()
    assert secret not in str(vars(token)) + words(administrator.get(f"/api/token/{token.pk}/change/"))
    assert (Api(secret).get("sellers").status_code, Api(secret + "x").get("sellers").status_code) == (200, 401)
    lasting = Token.issue(clerk.user)
    administrator.post(f"/api/token/{Token.objects.first().pk}/revoke/")
    assert Api(lasting).get("sellers").status_code == 401
    time_machine.move_to(timezone.now() + timezone.timedelta(days=2))
    assert Api(secret).get("sellers").status_code == 401


def test_a_limited_administrator_makes_no_token_for_anyone_else(signed_in, clerk):
    fill(signed_in("administrator", sellers=[world.seller()]), "/api/token/new/", user=clerk.user.pk, name="CRM")
    assert not Token.objects.exists()


def test_rows_are_stored_once_under_the_tokens_user(api, clerk):
    point()
    assert api.post("readings", [READING], "?dry_run=true").json()["new"] == 1
    assert not Reading.objects.exists()
    assert [api.post("readings", [READING]).json()["new"] for _try in range(2)] == [1, 0]
    assert Reading.history.get().history_user == clerk.user
    for _try in range(2):
        api.post("payments", '[{"code": "W1", "customer": "K1", "date": "2024-02-01", "amount": 1783.45}]')
    assert str(Payment.objects.get().amount) == "1783.45"


def test_a_key_that_one_row_leaves_out_keeps_its_stored_value(api):
    stored = [world.customer(email="a@example.com", payment_days=30) for _ in range(3)]
    changes = [{"email": "b@example.com"}, {"payment_days": 21}, {"email": None}]
    names = ("code", "name", "nip", "street", "postal_code", "city")
    rows = [
        {name: getattr(each, name) for name in names} | {"seller": each.seller.code} | change
        for each, change in zip(stored, changes, strict=True)
    ]
    assert api.post("customers", rows).json()["updated"] == 3
    assert list(Customer.objects.order_by("pk").values_list("email", "payment_days")) == [
        ("b@example.com", 30),
        ("a@example.com", 21),
        ("", 30),
    ]


def test_one_bad_row_stores_nothing_and_is_named(api):
    point()
    rows = [READING, {**READING, "date": "wczoraj"}, {"point": "P1", "date": "2024-02-29"}]
    assert places(api.post("readings", rows)) == [(2, "date"), (3, "value")]
    assert places(api.post("readings", [READING, {**READING, "vaule": 1}])) == [(2, "vaule")]
    assert places(api.post("readings", [READING], "?dryrun=true")) == [(None, "dryrun")]
    assert not Reading.objects.exists()


@pytest.mark.parametrize(
    "body",
    ["", "[", "{}", "[1]", '[{"value": NaN}]', '[{"value": 1e999}]', '[{"meter": "\\ud800"}]', '[{"meter": []}]'],
)
def test_a_misshapen_body_is_refused(api, body):
    assert places(api.post("readings", body))


def test_a_billed_reading_needs_replace_and_tells_its_consequences(api):
    point(JANUARY), bill("2024-01", "2024-02-05")
    assert places(api.post("readings", [{**READING, "value": 900}])) == [(1, "value")]
    (effect,) = api.post("readings", [{**READING, "value": 900}], "?replace=true").json()["consequences"]
    assert (effect["invoice"], effect["before"], effect["after"]) == ("FV/ENE/2024/00001", "1449.96", "1305.97")


def test_a_repeated_run_bills_nothing_twice_and_lists_what_is_blocked(api):
    point(JANUARY), point()
    order = {"seller": "energomedia", "month": "2024-01", "issue": True, "issue_date": "2024-02-05"}
    first, second = api.post("runs", order), api.post("runs", order)
    assert (first.status_code, first.json()) == (202, second.json())
    run = api.get(f"runs/{first.json()['id']}").json()
    assert (run["state"], run["issued"], [each["point"] for each in run["blocked"]], Invoice.objects.count()) == (
        "done",
        1,
        ["P2"],
        1,
    )
    RunPart.objects.update(done=False)
    assert (api.post("runs", order).json()["state"], api.post("runs", {**order, "issue": False}).status_code) == (
        "working",
        409,
    )


def test_a_list_is_filtered_and_paged(api):
    for _each in range(2):
        point({**JANUARY, "2024-02-29": 2000, "2024-03-31": 3000})
    page = api.get("readings", customer="K2", limit=1, **{"from": "2024-02-01"}).json()
    last = api.client.get(page["next"]).json()
    assert [(each["meter"], each["value"]) for each in page["results"] + last["results"]] == [
        ("M2", 2000),
        ("M2", 3000),
    ]
    assert (last["next"], api.get("readings", seller="inny").json()["results"]) == (None, [])
    assert places(api.get("sellers", point="P1")) == [(None, "point")]


@pytest.mark.parametrize("use", [{"kwh": 11000}, {"m3": 1000, "conversion_factor": 11}])
def test_a_quote_has_its_amounts_and_working(api, use):
    world.seller(), world.operator()
    terms = {
        "seller": "energomedia",
        "tariff": "energomedia",
        "capacity": 100,
        "price_kind": "exempt",
        "from": "2024-01-01",
        "to": "2024-01-31",
    }
    quote = api.post("quotes", terms | use).json()
    assert (quote["net"], quote["gross"], "13,090" in " ".join(quote["explanation"])) == ("1449.96", "1783.45", True)
    assert (
        api.post("quotes", terms | use | {"distribution_tariff": "osd"}).json()["net"] == "1819.96"
    )  # 330 zł + 40 zł more
    assert places(api.post("quotes", terms | use | {"price_kind": "reserve"})) == [(None, None)]


def test_the_limits_answer_413_and_429(api, settings, time_machine):
    time_machine.move_to("2026-01-05 10:00:15+00:00", tick=False)
    settings.API_REQUESTS_A_MINUTE = 2
    assert [api.post("readings", body).status_code for body in ([{}] * 10_001, " " * (2 * 1024 * 1024 + 1))] == [
        413,
        413,
    ]
    refused = api.get("sellers")
    assert (refused.status_code, refused["Retry-After"]) == (429, "45")
    time_machine.shift(45)
    assert api.get("sellers").status_code == 200
