"""Runs inside an installation: opens every list, form, search and dashboard, and prints their costs as JSON lines."""

import json
import re
import sys
import time
from collections.abc import Iterator
from typing import Any

import django
from django.contrib import admin
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver

from benchmarks import seed
from common.days import add_months

# Downloads, and addresses that are not pages.
SKIPPED = re.compile(
    r"(^|_)(export|pdf|duplicate|workbook|print|xml|upo|attachment|personal_data|logout|login|autocomplete|view_on_site|app_list)$"
)
WORDS = ("zrodelko", "K000007", "nic-takiego-1")
ASKED = f"?point=1&meter=1&customer=1&seller=1&month={seed.MONTH:%m.%Y}"
# States of pages that cost more than those that their bare addresses open.
FURTHER = (
    f"/?seller=1&month={seed.MONTH:%Y-%m}",
    f"/customers/reading/sheet/?month={add_months(seed.MONTH, 1):%m.%Y}",
    "/customers/reading/?state=held",
    "/customers/reading/?kind__exact=customer",
    "/customers/reading/?of_seller=1",
    "/customers/reading/?p=1000",
    "/customers/point/?of_seller=1",
    "/billing/invoice/?payment=overdue",
    "/billing/invoice/?payment=paid&month=2025-11",
    "/payments/ledgerentry/?of_seller=1",
    "/einvoices/filing/?state__exact=outside",
    "/einvoices/filing/?state__exact=outside&of_run=1",
)
TRIES = 3
# A page this slow is not made quicker by another try.
HOPELESS_SECONDS = 1.5


def routes(patterns: Any, prefix: str = "/") -> Iterator[tuple[str, str]]:
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            if pattern.namespace not in ("portal", "api"):
                yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        elif pattern.name and not getattr(getattr(pattern.callback, "route", None), "post_only", False):
            yield pattern.name, prefix + str(pattern.pattern)


def addresses() -> Iterator[str]:
    admins = {f"{model._meta.app_label}_{model._meta.model_name}": each for model, each in admin.site._registry.items()}
    for name, route in routes(get_resolver().url_patterns):
        owner = admins.get("_".join(name.split("_")[:2]))
        if SKIPPED.search(name):
            continue
        if "<" in route:
            if owner and (record := owner.model._default_manager.order_by("pk").first()):
                yield re.sub("<[^>]+>", str(record.pk), route)
        elif name.endswith("_changelist") and owner:
            yield route
            yield from (f"{route}?q={word}" for word in WORDS if owner.search_fields)
        elif name == "search":
            yield from (f"{route}?q={word}" for word in WORDS)
        else:
            is_report = name.endswith("_compare") or name.startswith("reports_")  # `books` times those
            yield route + (ASKED if owner and not is_report else "")
    yield from FURTHER
    for model, field in (("reading", "meter"), ("meter", "point"), ("point", "customer")):
        yield f"/autocomplete/?app_label=customers&model_name={model}&field_name={field}&term=000007"


def cost(client: Client, address: str, enough: float) -> dict[str, Any] | None:
    """The best of a few tries, because the first compiles templates. One that is quick enough ends them."""
    times: list[float] = []
    while len(times) < TRIES and min(times, default=enough) >= enough:
        with CaptureQueriesContext(connection) as queries:
            start = time.perf_counter()
            answer = client.get(address)
            times.append(time.perf_counter() - start)
        if answer.status_code not in (200, 302):
            return None
        if times[-1] > HOPELESS_SECONDS:
            break
    slowest = max(queries, key=lambda query: float(query["time"]), default=None)
    found = {"address": address, "seconds": min(times), "queries": len(queries), "slowest": slowest}
    return found | {"is_shown": answer.status_code == 200}


def main(enough: float, only: str = "") -> None:
    django.setup()
    from django.contrib.auth.models import User

    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get_or_create(username="benchmark", is_staff=True, is_superuser=True)[0])
    client.get("/")  # the first request also stores the session's defaults
    for address in addresses():
        if re.search(only, address) and (found := cost(client, address, enough)):
            print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main(float(sys.argv[1]), *sys.argv[2:])
