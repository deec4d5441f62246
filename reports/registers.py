"""The accountant's registers. Each is records under columns, and names the total that ties it to the ledger."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from billing.documents import papers
from billing.inputs.loading import ReferenceData
from billing.models import Invoice, InvoiceLine, InvoicePeriod
from common.days import Period, month_end
from common.db import bulk
from common.errors import Refusal
from common.money import ZERO, to_grosz, total, trimmed
from common.polish import formatting
from customers.models import Customer
from payments.accounts import accounts_of
from payments.interest import Interest
from payments.interest_notes import missing_rates
from payments.models import LedgerEntry
from reports import vat
from tariffs.models import Seller

Record = dict[str, Any]
CN_CODE = "2711 21 00"
AGES = {"current": 0, "days_1_30": 30, "days_31_60": 60, "days_61_90": 90, "days_91_180": 180, "over_180": 10**6}
PART = 1000
_BY_NUMBER = ("seller_id", "type", "sequence")


@dataclass(frozen=True)
class Register:
    title: Any
    columns: dict[str, Any]
    records: Callable[[QuerySet[Seller], Period], Iterator[Record]]
    summed: tuple[str, ...]
    # The column whose sum must equal `in_ledger`.
    tied: str
    in_ledger: Callable[[QuerySet[Seller], Period], Decimal]


def _issued(sellers: QuerySet[Seller], **dates: Any) -> QuerySet[Invoice]:
    return Invoice.objects.filter(seller__in=sellers, status=Invoice.Status.ISSUED, **dates).select_related("seller")


def _ledger_sum(sellers: QuerySet[Seller], condition: Q) -> Decimal:
    return LedgerEntry.objects.filter(condition, customer__seller__in=sellers).aggregate(
        sum=Sum("amount", default=ZERO)
    )["sum"]


def _invoiced(sellers: QuerySet[Seller], days: Period) -> Decimal:
    return _ledger_sum(sellers, Q(kind__in=LedgerEntry.OF_INVOICES, date__range=(days.first, days.last)))


def _buyer(invoice: Invoice) -> Record:
    buyer = invoice.parties["buyer"]
    return {
        "buyer": buyer["name"],
        "nip": buyer["nip"],
        "address": f"{buyer['street']}, {buyer['postal_code']} {buyer['city']}",
    }


def vat_records(sellers: QuerySet[Seller], days: Period, among: Q = vat.ALL) -> Iterator[Record]:
    for sale in vat.sales(sellers, days, among):
        invoice = sale.invoice
        for row in invoice.rate_totals:
            yield {
                "seller": invoice.seller.code,
                "month": f"{sale.month:%Y-%m}",
                "number": invoice.number,
                "ksef_number": sale.ksef_number,
                "type": invoice.type,
                "issue_date": invoice.issue_date,
                **_buyer(invoice),
                "vat_rate": row.rate,
                "net": row.net,
                "vat": row.vat,
                "gross": row.gross,
            }


def _taxed(sellers: QuerySet[Seller], days: Period) -> Decimal:
    return _ledger_sum(
        sellers, Q(vat.in_register(sellers, days, key="invoice", day="date"), kind__in=LedgerEntry.OF_INVOICES)
    )


def excise_records(sellers: QuerySet[Seller], days: Period, among: Q = vat.ALL) -> Iterator[Record]:
    """Each sale, in the month of its payment term. A forecast sells no gas yet: its settlement has all the m³."""
    reference = ReferenceData()
    invoices = _issued(sellers, due_date__range=(days.first, days.last)).filter(among).select_related("corrects")
    for part in bulk.chunks(invoices.order_by("due_date", *_BY_NUMBER).iterator(), PART):
        for paper in papers.load(part):
            invoice = paper.invoice
            day = (invoice.corrects or invoice).due_date or days.last
            sales = [
                sale
                for period in paper.periods
                if period.basis != "forecast"
                for sale in _sales(period, reference.excise_on(day))
            ]
            for place, sale in enumerate(sales or [{}]):
                common = {
                    "seller": invoice.seller.code,
                    "month": f"{invoice.due_date:%Y-%m}",
                    "date": invoice.issue_date,
                    "due_date": invoice.due_date,
                }
                yield {
                    **dict.fromkeys(EXCISE.columns),
                    **common,
                    "number": invoice.number,
                    **_buyer(invoice),
                    **sale,
                    "gross": ZERO if place else invoice.gross,
                }


def _sales(period: InvoicePeriod, rate: Any) -> Iterator[Record]:
    now = period.details["excise"]
    before = period.details.get("before", {}).get("excise", {"m3": 0, "heating_m3": 0})
    if rate is None:
        raise Refusal(_("No excise rate is entered for %(day)s.") % {"day": formatting.day(period.last_day)})

    gj = rate.gj_of(now.get("gas", "E"))

    def excise(m3: int) -> Decimal:
        return to_grosz(m3 * gj * rate.rate)

    taxed = now["heating_m3"] - before["heating_m3"]
    untaxed = now["m3"] - before["m3"] - taxed
    usual = {"resale": "odsprzedaż", "reserve": "sprzedaż rezerwowa: do ustalenia"}.get(
        now["price_kind"], "zwolnienie: brak podstawy w umowie"
    )
    common = {"point": period.point_code, "cn": CN_CODE, "gj_per_m3": trimmed(gj)}
    if taxed:
        amount = excise(now["heating_m3"]) - excise(before["heating_m3"])
        yield {
            **common,
            "m3": taxed,
            "gj": trimmed(taxed * gj),
            "taxed": True,
            "ground": "",
            "rate": rate.rate,
            "excise": amount,
        }
    if untaxed:
        yield {
            **common,
            "m3": untaxed,
            "gj": trimmed(untaxed * gj),
            "taxed": False,
            "ground": now["ground"] or usual,
            "excise": ZERO,
        }


def _accounts(sellers: QuerySet[Seller], as_of: date, among: Q) -> Iterator[tuple[list[Customer], dict[int, Any]]]:
    for part in bulk.chunks(Customer.objects.filter(among, seller__in=sellers).order_by("code").iterator(), PART):
        yield part, accounts_of([customer.pk for customer in part], as_of)


def aged_records(sellers: QuerySet[Seller], days: Period, among: Q = vat.ALL) -> Iterator[Record]:
    for customers, accounts in _accounts(sellers, days.last, among):
        for customer in customers:
            account, ages = accounts[customer.pk], dict.fromkeys(AGES, ZERO)
            for debt in account.open_debts:
                ages[next(name for name, most in AGES.items() if debt.days_overdue(days.last) <= most)] += debt.left
            if account.balance:
                yield {
                    "customer": customer.code,
                    "buyer": customer.name,
                    **ages,
                    "overpaid": ZERO - account.credit,
                    "balance": account.balance,
                }


def balance_records(as_of: date, among: Q = vat.ALL) -> Iterator[Record]:
    for customers, accounts in _accounts(Seller.objects.all(), as_of, among):
        interest = Interest(list(accounts.values()))
        for customer in customers:
            accrued = interest.accrued(
                accounts[customer.pk], public_health=customer.public_health, is_civil=customer.is_household
            )
            note = missing_rates(accrued) if accrued.missing else None
            yield {
                "customer": customer.code,
                "balance": accounts[customer.pk].balance,
                "interest": accrued.total,
                "note": note,
            }


def group_records(sellers: QuerySet[Seller], days: Period) -> Iterator[Record]:
    """By the tariff and group of each period's last day. VAT belongs to whole invoices, so it has a row of its own."""
    sums: dict[tuple[str, str, str], Record] = defaultdict(lambda: {"m3": 0, "kwh": 0, "amount": ZERO})
    invoices = _issued(sellers, issue_date__range=(days.first, days.last)).order_by("pk")
    for part in bulk.chunks(invoices.iterator(), PART):
        for paper in papers.load(part):
            seller, lines = paper.invoice.seller.code, paper.lines_by_period()
            for period in paper.periods:
                row, before = (
                    sums[seller, period.details["tariff"], period.group],
                    period.details.get("before", {"m3": 0, "kwh": 0}),
                )
                row["amount"] += _net(lines[id(period)])
                if period.basis != "forecast":
                    row["m3"], row["kwh"] = (
                        row["m3"] + period.m3 - before["m3"],
                        row["kwh"] + period.kwh - before["kwh"],
                    )
            for line in lines[id(None)]:
                owner = next(
                    (each for each in paper.periods if line.kind == "forecast" and each.point_code == line.point_code),
                    None,
                )
                sums[(seller, owner.details["tariff"], owner.group) if owner else (seller, "", "opłaty i bonifikaty")][
                    "amount"
                ] += line.net
            sums[seller, "", "VAT"]["amount"] += paper.invoice.vat
    for (seller, tariff, group), row in sorted(
        sums.items(), key=lambda item: (item[0][0], not item[0][1], item[0][2] == "VAT", item[0])
    ):
        yield {"seller": seller, "tariff": tariff, "group": group, **row}


def with_totals(register: Register, records: Iterable[Record], totals: list[Record]) -> Iterator[Record]:
    """The records, one at a time. After the last, `totals` has their sums: by rate or by taxed or not, and of all."""
    by = "vat_rate" if register is VAT else "taxed" if register is EXCISE else ""
    sums: dict[Any, Record] = defaultdict(lambda: dict.fromkeys(register.summed, 0))
    for record in records:
        for key in (*([record[by]] if by and record[by] is not None else []), "all"):
            for name in register.summed:
                if record[name] is not None:
                    sums[key][name] += record[name]
        yield record
    whole, first = sums.pop("all", dict.fromkeys(register.summed, 0)), next(iter(register.columns))
    rows = [*({by: key, **sums[key]} for key in sorted(sums, reverse=True)), whole]
    totals += [{**dict.fromkeys(register.columns), first: str(_("Total")), **row} for row in rows]


def days_of_register(register: Register, month: date, today: date) -> Period:
    """Debts are aged to today at the latest."""
    return Period(month, max(min(month_end(month), today), month)) if register is AGED else Period.month(month)


def _net(lines: list[InvoiceLine]) -> Decimal:
    return total(line.net for line in lines)


_LABELS = {
    "seller": _("Seller"),
    "month": _("Month"),
    "number": _("Number"),
    "ksef_number": _("KSeF number"),
    "type": _("Type"),
    **dict.fromkeys(["issue_date", "date"], _("Issue date")),
    "due_date": _("Due date"),
    **{"buyer": _("Buyer"), "nip": _("NIP"), "address": _("Address")},
    **{"vat_rate": _("VAT rate (%)"), "net": _("Net"), "vat": _("VAT"), "gross": _("Gross"), "amount": _("Amount")},
    **{
        "point": _("Point"),
        "tariff": _("Tariff"),
        "group": _("Group"),
        "cn": "CN",
        "m3": "m³",
        "gj": "GJ",
        "kwh": "kWh",
    },
    "gj_per_m3": _("Calorific value (GJ/m³)"),
    "ground": _("Ground of the exemption"),
    **{"taxed": _("Taxed"), "rate": _("Rate (zł/GJ)"), "excise": _("Excise")},
    **{name: name.removeprefix("days_").replace("_", "–") for name in AGES},
    **{"current": _("Not yet due"), "over_180": "> 180", "overpaid": _("Overpaid"), "balance": _("Balance")},
}


def _columns(names: str, **own: Any) -> dict[str, Any]:
    return {name: own.get(name) or _LABELS[name] for name in names.split()}


def _falling_due(sellers: QuerySet[Seller], days: Period) -> Decimal:
    return _ledger_sum(sellers, Q(kind__in=LedgerEntry.OF_INVOICES, due_date__range=(days.first, days.last)))


def _owed(sellers: QuerySet[Seller], days: Period) -> Decimal:
    return _ledger_sum(sellers, Q(date__lte=days.last))


_VAT = _columns("seller month number ksef_number type issue_date buyer nip address vat_rate net vat gross")
_EXCISE = _columns(
    "seller month number date due_date buyer nip address point cn m3 gj_per_m3 gj taxed ground rate excise gross",
    gross=_("Invoice's gross"),
)
_AGED = _columns(f"customer buyer {' '.join(AGES)} overpaid balance", customer=_("Code"), buyer=_("Customer"))
_GROUPS = _columns("seller tariff group m3 kwh amount")
VAT = Register(_("VAT sales register"), _VAT, vat_records, ("net", "vat", "gross"), "gross", _taxed)
EXCISE = Register(_("Excise register"), _EXCISE, excise_records, ("m3", "gj", "excise", "gross"), "gross", _falling_due)
AGED = Register(_("Aged debt"), _AGED, aged_records, (*AGES, "overpaid", "balance"), "balance", _owed)
GROUPS = Register(_("Sales by tariff group"), _GROUPS, group_records, ("m3", "kwh", "amount"), "amount", _invoiced)
REGISTERS = {"vat_register": VAT, "excise_register": EXCISE, "aged_debt": AGED, "sales_by_group": GROUPS}
