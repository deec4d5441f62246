"""Stored records for tests. Wk is 11.000 in every month, so 1000 m³ of Energomedia's exempt gas is 1439.90 zł."""

import io
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import transaction
from django.utils import translation
from pypdf import PdfReader

from backoffice.demo.invented import invented_account, invented_nip
from billing import corrections, runs
from billing.models import Invoice
from billing.printing import documents
from common import verifying
from common.consequences import ImpactCheck
from common.days import Period
from common.importing.importer import import_file
from customers.models import Customer, Meter, Point, Reading, Terms
from letters.models import Letter
from letters.writing import write_letter
from payments.models import Suspension
from reports.reconciling import reconcile
from tariffs.files import BUILT_IN, read_tariff
from tariffs.models import CalorificValue, Seller, TariffCharge
from tariffs.models.tariff import PRICE_FIELDS
from tariffs.versions import store_tariff

day = date.fromisoformat
ADDRESS = {"street": "ul. Łąkowa 7", "postal_code": "90-001", "city": "Łódź"}
OPERATOR = """
code = "osd"
kind = "distribution"
name = "Operator"
valid_from = 2019-01-01
rules = { overrun_multiplier = 6 }
groups = [{ code = "W", variable = 3, fixed_monthly = 40, fixed_capacity = 0.7 }]
fees = [
    { code = "resumption", name = "Wznowienie", amount = 210 },
    { code = "extra_reading", name = "Odczyt", amount = 55 },
]
"""


def tariff_file(code, margin=20):
    """The code "market" is Energomedia's, but for anyone, at index SPOT, with 0.3 gr/kWh and 0.33 zł a day more."""
    if code != "market":
        return read_tariff(BUILT_IN[code].read_bytes(), name=code)
    file = tariff_file("energomedia")
    file.tariff.code, file.version.name, file.version.households = code, "Cennik rynkowy", True
    for group in file.groups:
        vars(group).update(dict.fromkeys(PRICE_FIELDS), index="SPOT", index_margin=Decimal(margin))
    file.charges += [
        TariffCharge(code="efficiency", name="Efektywność", per="kwh", rate=Decimal("0.3")),
        TariffCharge(code="service", name="Obsługa", per="day", rate=Decimal("0.33")),
    ]
    return file


def household(tariff="federal-mogul", **details):
    return customer(tariff, kind="household", nip="", **details)


def seller(tariff="energomedia", **details):
    if found := Seller.objects.filter(code=tariff).first():
        return found
    number = Seller.objects.count() + 1
    made = Seller.objects.create(
        code=tariff,
        **{
            "name": f"{tariff.title()} sp. z o.o.",
            "nip": invented_nip(number),
            "bank_account": invented_account(number),
            **ADDRESS,
            **details,
        },
    )
    store_tariff(tariff_file(tariff), seller=made)
    if not CalorificValue.objects.exists():
        months = Period(day("2022-12-01"), day("2026-12-01")).months()
        CalorificValue.objects.bulk_create(
            CalorificValue(area="A", month=month, value=Decimal("39.6"), unit="MJ/m3") for month in months
        )
    return made


def operator():
    return store_tariff(read_tariff(OPERATOR.encode(), name="osd"), seller=None).version.tariff


def customer(tariff="energomedia", **details):
    number = Customer.objects.count() + 1
    usual = {
        "code": f"K{number}",
        "name": f"Żółć i Gęś {number}",
        "nip": invented_nip(100 + number),
        "email": f"k{number}@example.com",
    }
    return Customer.objects.create(seller=seller(tariff), **{**usual, **ADDRESS, **details})


def point(readings=None, *, of=None, tariff="energomedia", start="2024-01-01", capacity=100, terms=None, **details):
    of, number = of or customer(tariff), Point.objects.count() + 1
    made = Point.objects.create(
        code=f"P{number}", customer=of, start_date=day(start), **{"calorific_area": "A", **ADDRESS, **details}
    )
    Terms.objects.create(
        point=made, tariff=of.seller.tariffs.first(), capacity=capacity, **{"price_kind": "exempt", **(terms or {})}
    )
    Meter.objects.create(serial=f"M{number}", point=made, digits=8, installed_on=made.start_date, initial_reading=0)
    read(made, readings or {})
    return made


def read(at, readings):
    """Stores readings as accepted, or replaces them."""
    meter = at.meters.last()
    for on, value in readings.items():
        Reading.objects.update_or_create(meter=meter, date=day(on), defaults={"value": value})


def bill(month, issue=None, **order):
    """Runs every seller. Returns all invoices so far, oldest first."""
    order = runs.RunOptions(issue_date=issue and day(issue), **{"accept_warnings": True, **order})
    for each in Seller.objects.all():
        runs.work_through(runs.run_for(each, day(f"{month}-01")), order)
    return list(Invoice.objects.order_by("pk"))


def correct(on="2024-06-03"):
    """Issues what is due. Returns the new corrections."""
    due = corrections.customers_to_correct(Customer.objects.all(), today=day(on))
    return [paper.invoice for each in due for paper in corrections.apply(each, day(on)).papers]


def decide(at, choice, on="2024-06-03"):
    """A supervisor's word on the point's waiting fix."""
    (review,) = corrections.refresh(at.customer, today=day(on)).waiting
    corrections.decide(at.customer, at.pk, choice, seen=review.fingerprint, today=day(on))


def command(*arguments):
    out, err = io.StringIO(), io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def printed(invoice):
    return text_of(documents.pdf_of(Invoice.objects.get(pk=invoice.pk)))


def nets(invoices):
    return [str(invoice.net) for invoice in invoices]


def imported(kind, *rows):
    """Through the importer, which is how a change comes before a clerk. The first row is the header."""
    return import_file(kind, "\n".join(rows).encode(), name="test.csv", replace=True)


def change(record, **values):
    """As the forms do it. Returns what it does to issued invoices."""
    record.refresh_from_db()
    with transaction.atomic():
        watch = ImpactCheck([record])
        for name, value in values.items():
            setattr(record, name, value)
        record.save()
        return watch.effects()


def suspend(at, first, resumed=None):
    user = User.objects.get_or_create(username="kierownik")[0]
    letter = Letter.objects.first() or write_letter(at.customer, "statement", title="Pismo", on=day(first), user=user)
    dates = {"ordered_on": day(first), "suspended_on": day(first), "ended_on": resumed and day(resumed)}
    with transaction.atomic():
        watch = ImpactCheck([at])
        Suspension.objects.create(point=at, ground="danger", ordered_by=user, letter=letter, **dates)
        watch.effects()


def paid_by(customer):
    """The net of all that was issued to the customer."""
    return str(sum((each.net for each in Invoice.objects.filter(customer=customer, status="issued")), Decimal("0.00")))


def faults(**scope):
    with translation.override("en"):
        return [str(fault).replace("\xa0", " ") for fault in verifying.verify(verifying.Scope(**scope)).first]


def unreconciled():
    """The months whose receivables or VAT register do not agree with their documents."""
    issued = (
        Invoice.objects.exclude(issue_date=None)
        .order_by()
        .values_list("seller", "issue_date__year", "issue_date__month")
    )
    return [
        (key, year, month, proof.title, proof.difference)
        for key, year, month in issued.distinct()
        for proof in reconcile(Seller.objects.get(pk=key), date(year, month, 1))[:2]
        if proof.difference
    ]
