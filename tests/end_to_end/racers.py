"""What the two processes of a race do: one issues, and the other changes a fact. Both take orders through a pipe."""

import itertools
import traceback
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from multiprocessing.connection import Connection

from django.contrib.auth.models import Group, User
from django.db import connection
from django.test import Client

from backoffice.demo.invented import invented_account, invented_nip
from billing import corrections, runs, tasks
from billing.models import BilledPeriod, Difference, Fix, Invoice, RunPart
from billing.runs import monthly, on_demand
from common.admin.watching import CONFIRMED
from common.days import DAY, add_months, month_end
from common.db import locks
from common.importing.importer import import_file
from customers.models import Customer, Meter, Point
from tariffs.files import BUILT_IN, read_tariff
from tariffs.models import CalorificValue, Seller, VatRate
from tariffs.versions import store_tariff
from tests import world

TARIFF = BUILT_IN["energomedia"].read_text(encoding="utf-8").partition("[[bonifikaty]]")[0]
FIRST_MONTH = date(2019, 1, 1)


@dataclass(frozen=True)
class Scene:
    """One race's own seller, tariff, area and point, so that no race can flag another's invoice."""

    seller: Seller
    buyers: dict[str, Customer]
    point: Point
    meter: Meter
    month: date

    @property
    def last_day(self):
        return month_end(self.month)

    @property
    def early_end(self):
        return self.month.replace(day=20)

    @property
    def issue_date(self):
        return self.last_day + 5 * DAY


def set_scene(kind, way):
    number = Seller.objects.count() + 1
    code, month = f"s{number}", _month_for(kind)
    seller = Seller.objects.create(
        code=code, name=code, nip=invented_nip(number), bank_account=invented_account(number), **world.ADDRESS
    )
    _load_tariff(seller, TARIFF)
    CalorificValue.objects.bulk_create(
        CalorificValue(area=code.upper(), month=each, value=Decimal("39.6"), unit="MJ/m3")
        for each in (add_months(month, -1), month)
    )
    buyers = {
        name: Customer.objects.create(
            seller=seller, code=f"{name}{number}", name=name, nip=invented_nip(first + number), **world.ADDRESS
        )
        for name, first in (("first", 10_000), ("second", 20_000))
    }
    point = world.point(of=buyers["first"], start=str(month), calorific_area=code.upper())
    scene = Scene(seller, buyers, point, point.meters.get(), month)
    world.read(point, {str(scene.early_end): 600, str(scene.last_day): 1200 if way == "correction" else 1000})
    if way == "correction":
        _run(scene)
        _import("readings", meter=scene.meter.serial, date=scene.last_day, value=1000)
    return scene


def _month_for(kind):
    """A VAT rate holds for every seller, so a race over one gets a month after all the others."""
    if kind != "VAT rate":
        return FIRST_MONTH
    month = add_months(max(FIRST_MONTH, VatRate.objects.latest("valid_from").valid_from), 1)
    return VatRate.objects.create(valid_from=month, rate=23).valid_from


def _load_tariff(seller, text):
    store_tariff(read_tariff(text.encode(), name="tariff"), seller=seller)


def _run(scene):
    runs.work_through(runs.run_for(scene.seller, scene.month), runs.RunOptions(issue_date=scene.issue_date))


def _background_run(scene):
    run, order = runs.run_for(scene.seller, scene.month), runs.RunOptions(issue_date=scene.issue_date)
    part = RunPart.objects.create(run=run, customer_ids=monthly.parts_of(run)[0], order=order.to_json())
    tasks.work_on_part.call_local(part.pk)
    part.refresh_from_db()
    assert (part.done, part.error) == (True, ""), part.error


def _prepared_run(scene):
    run, order = runs.run_for(scene.seller, scene.month), runs.RunOptions(issue_date=scene.issue_date)
    part = monthly.parts_of(run)[0]
    monthly.work_on(run, part, order, prepared=monthly.prepare(run, part, order))


def _off_cycle(scene):
    def make():
        end = Point.objects.get(pk=scene.point.pk).end_date  # days beyond it would be refused
        return on_demand.off_cycle(scene.point, end or scene.last_day)

    on_demand.issue_now(scene.buyers["first"], make, scene.issue_date)


def _correction(scene):
    corrections.apply(scene.buyers["first"], scene.issue_date)


WAYS = {
    "run": _run,
    "background run": _background_run,
    "prepared run": _prepared_run,
    "off-cycle": _off_cycle,
    "correction": _correction,
}


def issue(scene, way):
    WAYS[way](scene)


def change(scene, kind):
    point, meter, month = scene.point, scene.meter, scene.month
    contract = {"code": point.code, "customer": scene.buyers["first"].code, "start_date": month, **world.ADDRESS}
    contract |= {"calorific_area": point.calorific_area, "tariff": "energomedia"}
    contract |= {"capacity": 100, "price_kind": "exempt"}
    match kind:
        case "reading":
            _import("readings", meter=meter.serial, date=scene.last_day, value=900)
        case "estimate":
            address = f"/customers/estimate/unrecorded/?meter={meter.pk}"
            _post(address, first=month, last=scene.last_day, agreed_m3=500, reason="§ 7", seen=1)
        case "meter":
            _import("meters", serial=meter.serial, point=point.code, digits=8, installed_on=month, initial_reading=50)
        case "calorific value":
            _import("calorific_values", area=point.calorific_area, month=f"{month:%Y-%m}", value="37.8", unit="MJ/m3")
        case "term":
            _import("points", **contract | {"price_kind": "resale"})
        case "tariff":
            _load_tariff(scene.seller, TARIFF.replace("exempt = 13.090", "exempt = 12.000"))
        case "VAT rate":
            _post(f"/tariffs/vatrate/{VatRate.objects.get(valid_from=month).pk}/change/", valid_from=month, rate=8)
        case "contract's end":
            _import("points", **contract, end_date=scene.early_end)
        case "buyer":
            _import("points", **contract | {"customer": scene.buyers["second"].code})


def _import(kind, **row):
    content = "\n".join(";".join(map(str, cells)) for cells in (row, row.values()))
    assert import_file(kind, content.encode(), name=f"{kind}.csv", replace=True).unchanged == 0


@cache
def _supervisor():
    user = User.objects.create_user("supervisor", is_staff=True)
    user.groups.set(Group.objects.filter(name="supervisor"))
    client = Client(SERVER_NAME="127.0.0.1")
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def _post(address, **typed):
    answer = _supervisor().post(address, typed)
    if CONFIRMED in answer.text:
        answer = _supervisor().post(address, typed | {CONFIRMED: 1})
    assert answer.status_code == 302, f"{address} answered {answer.status_code}"


def open_office():
    VatRate.objects.filter(valid_from__gt=FIRST_MONTH).delete()  # frees their months
    _supervisor()


def books(scene):
    """What the documents add up to, and what waits under a fix of the point's present customer. Nothing is rated."""
    documents = list(Invoice.objects.filter(seller=scene.seller, status=Invoice.Status.ISSUED))
    billed = BilledPeriod.objects.get(point=scene.point)
    buyer = billed.invoice.customer.name
    has_fix = Fix.objects.filter(customer__points=scene.point).exists()
    waiting = Difference.objects.filter(billed=billed).values_list("amount", flat=True) if has_fix else []
    return (sum(each.net for each in documents), sum(each.vat for each in documents), buyer), list(waiting)


def backend():
    connection.ensure_connection()
    return connection.connection.info.backend_pid


def take_out_the_guard():
    locks._take = lambda function: None


def serve(descriptor):
    """Answers an order with ("done", result, statements) or ("failed", traceback), after "paused" if it pauses."""
    pipe = Connection(descriptor)
    while order := pipe.recv():
        try:
            pipe.send(("done", *_carry_out(pipe, *order)))
        except Exception:
            pipe.send(("failed", traceback.format_exc()))


def _carry_out(pipe, work, arguments, pause_after):
    statements = itertools.count(1)

    def count(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        # The guard's own statements are left out, so that a moment is the same with and without it.
        if "pg_advisory_xact_lock" not in sql and next(statements) == pause_after:
            pipe.send("paused")
            pipe.recv()
        return result

    with connection.execute_wrapper(count):
        return work(*arguments), next(statements) - 1
