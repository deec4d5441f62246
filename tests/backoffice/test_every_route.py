"""Every route of the back office, as every role, on the demo's data."""

import json
import re

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver
from lxml import html

from api.listings import listings
from api.models import Token
from backoffice.demo.story import fill_demo
from billing import runs
from billing.models import BillingRun, Invoice
from complaints.models import Complaint
from customers.models import Customer, Meter, Point
from einvoices.models import Connection, Outage
from tariffs.models import Seller, TariffVersion
from tests import world
from tests.reports import readers
from tests.world import day

pytestmark = [pytest.mark.django_db, pytest.mark.xdist_group("demo")]

ROLES = ("viewer", "clerk", "supervisor", "administrator")
OPEN = {"health", "set_language", "login", "logout"}
FOR_ANY_STAFF = {"index", "app_list", "jsi18n", "password_change", "password_change_done", "two_factor"}
NOT_PAGES = {"autocomplete", "view_on_site"}
# The least role for a route, by the first pattern that matches its name. The last one makes it the clerk's.
LEAST_ROLE = (
    (
        r"^auth_|^api_token|^tariffs_seller_(add|delete|import)|^einvoices_connection_(add|delete|check|set_up)",
        "administrator",
    ),
    (
        r"_(changelist|change|history|export|pdf|duplicate|workbook|print|hint|find|compare|what_if|xml|upo|report|attachment|account|debtors|registers|month|download|reconciliation|vacant)$|^(search|changes)$",
        "viewer",
    ),
    (r"^tariffs_(calorificvalue|indexvalue|referenceprice)_(add|import)", "clerk"),
    (
        r"^tariffs_|^einvoices_outage|^billing_numberseries|^customers_(customer|point|contract|meter)_delete|_(cancel|decide|rule|reissue|illegal_use|order|write_off|refund|anonymise)$|^payments_(interestrate|civilrate|eurorate_delete|ledgerentry_import)",
        "supervisor",
    ),
    (r"", "clerk"),
)


@pytest.fixture(scope="module")
def demo(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        User.objects.create_superuser("supervisor")
        fill_demo(day("2026-12-20"))
        runs.work_through(runs.run_for(Seller.objects.get(code="energomedia"), day("2026-11-01")), runs.RunOptions())
        Connection.objects.create(seller=Seller.objects.get(code="energomedia"))  # not connected, so nothing is sent
        Token.issue(User.objects.create_user("crm", is_staff=True))
        Outage.objects.create(first_day=day("2026-06-01"), last_day=day("2026-06-02"))
        yield
        transaction.set_rollback(True)


def routes(patterns=None, prefix="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if not isinstance(pattern, URLResolver):
            if pattern.name and pattern.name not in NOT_PAGES:
                yield pattern.name, prefix + str(pattern.pattern), pattern.callback
        elif pattern.namespace not in ("portal", "api"):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))


def model_of(name):
    return apps.get_model(*name.split("_")[:2])


def address_of(name, route, **whose):
    if name == "app_list":
        return "/billing/"
    if "<" in route:
        model = model_of(name)
        records = model._default_manager.filter(**({model.seller_path: whose["seller"]} if whose else {}))
        # A contract's first terms have no page of their own.
        record = (
            (records.exclude(valid_from=None) if name.startswith("customers_terms") else records).order_by("pk").last()
        )
        if record is None:
            return None
        route = re.sub("<[^>]+>", str(record.pk), route)
    owner = {"customer__seller": whose["seller"]} if whose else {}
    point = Point.objects.filter(**owner).first()
    if name in ("billing_fix_rule", "billing_fix_reissue"):
        point = record.customer.points.first()
    case = Complaint.objects.filter(kind="bonifikata", **owner).first()
    version = TariffVersion.objects.filter(tariff__seller=point.customer.seller).first()
    asks = name.split("_")[-1] not in ("changelist", "export", "compare")
    return route + (
        f"?point={point.pk}&meter={point.meters.first().pk}&customer={point.customer_id}&request={case.pk}&version={version.pk}"
        f"&seller={point.customer.seller_id}"
        if asks
        else ""
    )


@pytest.mark.parametrize("role", [None, "no role", *ROLES])
def test_each_route_is_open_to_its_roles_and_no_other(demo, signed_in, role, rf):
    client, administrator = signed_in(role) if role else Client(), rf.get("/")
    administrator.user = signed_in("administrator").user
    wrong, walked = [], 0
    for name, route, view in routes():
        if name in OPEN or (address := address_of(name, route)) is None:
            continue
        least = next(least for pattern, least in LEAST_ROLE if re.search(pattern, name))
        may = name in FOR_ANY_STAFF or (role in ROLES and ROLES.index(role) >= ROLES.index(least))
        if (verb := name.rpartition("_")[2]) in ("add", "delete"):
            model_admin = admin.site.get_model_admin(model_of(name))
            record = [model_of(name)._default_manager.order_by("pk").last()] if verb == "delete" else []
            may = may and getattr(model_admin, f"has_{verb}_permission")(administrator, *record)
        with transaction.atomic():
            is_action = getattr(getattr(view, "route", None), "post_only", False)
            answers = (
                [client.post(address)] if is_action else [client.get(address)] + ([] if may else [client.post(address)])
            )
            transaction.set_rollback(True)
        for answer in answers:
            to_sign_in = answer.status_code == 302 and answer.url.startswith("/login/")
            if not (
                to_sign_in if role is None else answer.status_code in ((200, 302) if may else (403,)) and not to_sign_in
            ):
                wrong.append((name, answer.status_code))
        walked += 1
    assert not wrong, str(wrong)
    assert walked > 150


def test_a_viewer_changes_nothing_through_a_records_form_or_a_lists_actions(demo, signed_in):
    client = signed_in("viewer")
    for name, route, _view in routes():
        if (
            name.endswith("_change")
            and not name.startswith(("auth", "password", "api"))
            and (address := address_of(name, route))
        ):
            with CaptureQueriesContext(connection) as captured:
                client.post(address, {"name": "x"})
                listing = client.get(address.rsplit("/", 3)[0] + "/")
            assert not [query for query in captured if query["sql"].startswith(("UPDATE", "INSERT", "DELETE"))], name
            form = listing.context.get("action_form")
            assert set(dict(form.fields["action"].choices if form else ())) <= {"", "print_selected"}, name


def test_a_user_limited_to_one_seller_reaches_nothing_of_another(demo, signed_in):
    own, other = Seller.objects.get(code="federal-mogul"), Seller.objects.get(code="energomedia")
    client = signed_in("administrator", sellers=[own])
    secrets = [
        other.name,
        *Customer.objects.filter(seller=other).values_list("code", flat=True),
        "DEMO-ENE-0",
        "G-ENE",
        "/ENE/",
    ]
    addresses = [
        "/search/?q=ENE",
        "/search/?q=demo",
        "/autocomplete/?app_label=customers&model_name=reading&field_name=meter&term=ENE",
    ]
    for name, route, view in routes():
        is_shared = name == "app_list" or ("<" in route and not hasattr(model_of(name), "seller_path"))
        if name not in OPEN and not is_shared and (address := address_of(name, route, seller=other.pk)):
            addresses.append(address + ("?format=csv" if name.endswith("_export") else ""))
            if "<" in route:
                answer = (
                    client.post(address)
                    if getattr(getattr(view, "route", None), "post_only", False)
                    else client.get(address)
                )
                assert answer.status_code in (403, 404) or answer.url == "/", name
    for address in addresses:
        text = client.get(address).content.decode(errors="ignore")
        assert [secret for secret in secrets if secret in text] == [], address
    refused = client.post(
        "/customers/reading/import/",
        {"file": SimpleUploadedFile("a.csv", f"meter,date,value\n{Meter.objects.first()},2026-12-01,9".encode())},
    )
    assert "Nie znaleziono" in refused.content.decode()


@pytest.mark.parametrize("language", ["pl", "en"])
def test_every_page_has_few_queries_no_dead_link_and_nothing_inline(demo, signed_in, language):
    client, links = signed_in("administrator"), set()
    client.cookies["django_language"] = language
    for name, route, _view in routes():
        if name not in OPEN and not name.endswith("_delete") and (address := address_of(name, route)):
            with CaptureQueriesContext(connection) as captured:
                answer = client.get(address)
            if answer.status_code == 200 and answer["Content-Type"].startswith("text/html"):
                assert len(captured) <= (130 if name in ("index", "changes") else 45), name
                tree = html.fromstring(answer.content.decode())
                assert tree.get("lang") == language
                assert not tree.xpath("//script[not(@src) and not(@type)] | //*[@onclick]"), name
                links |= {
                    re.sub(r"\d+", "0", link): link
                    for link in tree.xpath("//a[contains(@class, 'gz-')]/@href")
                    if link[0] == "/"
                }.items()
    for link in dict(links).values():
        assert client.get(link, follow=True).status_code == 200, link


@pytest.mark.skipif(not readers.VALIDATOR.exists(), reason="the JPK schema is not here")
def test_every_demo_month_reconciles_and_its_jpk_fits_the_schema(demo, tmp_path):
    assert world.unreconciled() == []
    for seller in Seller.objects.all():
        for month in range(2, 13):
            world.command(
                "export_books",
                "jpk",
                "--seller",
                seller.code,
                "--month",
                f"2026-{month:02}",
                "--output",
                tmp_path / "jpk",
            )
            assert readers.schema_faults(tmp_path / "jpk") == "", (seller, month)


API_POSTS = {"sellers": "administrator", "opening_balances": "supervisor", "quotes": "viewer"}


def api_routes(seller):
    """Each method and address of the description, with the least role for it."""
    for route, methods in Client().get("/api/v1/openapi.json").json()["paths"].items():
        kind, records = route.split("/")[3], BillingRun if "/runs/" in route else Invoice
        address = route.replace("{id}", str(records.objects.filter(seller=seller).order_by("pk").first().pk))
        yield from (
            (method, address, "viewer" if method == "get" else API_POSTS.get(kind, "clerk")) for method in methods
        )


@pytest.mark.parametrize("role", [None, "no role", *ROLES])
def test_each_route_of_the_api_is_open_to_its_roles_and_no_other(demo, signed_in, role):
    session = signed_in(role or "administrator")  # a browser's session is no token
    headers = {"Authorization": f"Bearer {Token.issue(session.user)}"} if role else {}
    bodies = {
        "/api/v1/runs/": {"seller": "efengaz", "month": "2020-01"},
        "/api/v1/quotes/": {
            "seller": "efengaz",
            "tariff": "efengaz",
            "capacity": 9,
            "price_kind": "exempt",
            "kwh": 1,
            "from": "2026-01-01",
            "to": "2026-01-31",
        },
    }
    found = list(api_routes(Seller.objects.get(code="efengaz")))
    for method, address, least in found:
        may = role in ROLES and ROLES.index(role) >= ROLES.index(least)
        answer = session.generic(
            method.upper(), address, json.dumps(bodies.get(address, [])), "application/json", headers=headers
        )
        assert answer.status_code in ((200, 202) if may else (403,) if role else (401,)), (method, address)
    assert len(found) > 45


def test_a_limited_token_reaches_nothing_of_another_seller(demo, signed_in):
    user = signed_in("administrator", sellers=[Seller.objects.get(code="federal-mogul")]).user
    client = Client(headers={"Authorization": f"Bearer {Token.issue(user)}"})
    for method, address, _least in api_routes(Seller.objects.get(code="energomedia")):
        if method == "get":
            answer = client.get(address, {} if re.search(r"/\d", address[7:]) else {"limit": 500})
            assert answer.status_code == (404 if re.search(r"/\d", address[7:]) else 200), address
            assert not re.search("energomedia|DEMO-ENE-0|G-ENE|/ENE/|DEMO-001", answer.content.decode()), address


def test_each_list_of_the_api_is_its_export_in_pages_of_few_queries(demo, signed_in):
    client = Client(headers={"Authorization": f"Bearer {Token.issue(signed_in('viewer').user)}"})
    for kind in listings():
        address, records = f"/api/v1/{kind}/?limit=200", []
        while address:
            with CaptureQueriesContext(connection) as captured:
                page = client.get(address).json()
            assert len(captured) <= 25, kind
            address, records = page["next"], records + page["results"]
        exported = json.loads(world.command("export_data", kind)[0])
        assert sorted(map(json.dumps, records)) == sorted(map(json.dumps, exported)), kind
