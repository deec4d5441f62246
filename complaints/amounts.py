"""Working out a bonifikata. Each function gives an unsaved record, with its calculation in Polish."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from common.days import DAY, Period, month_of
from common.errors import Refusal
from common.money import to_grosz, trimmed
from common.polish import formatting
from common.polish.formatting import money, number
from complaints.items import OPERATORS, Items
from complaints.models import Bonifikata, Complaint
from customers.models import Customer, Point
from tariffs.gases import GASES
from tariffs.models import Seller, TariffBonifikata

# These fail the customer, whatever the point; the others can happen at each point separately.
OF_THE_CUSTOMER = ("billing_information", "resumption_information", "fault_report")
OPERATORS_MARK = " (taryfa operatora)"
NAME_LENGTH = 200
KELVIN = Decimal("273.15")


@dataclass(frozen=True)
class Parameter:
    name: str
    unit: str
    limit: Decimal


PARAMETERS = {
    "hydrogen_sulphide": Parameter("siarkowodór", "mg/m³", Decimal(7)),
    "mercaptan_sulphur": Parameter("siarka merkaptanowa", "mg/m³", Decimal(16)),
    "total_sulphur": Parameter("siarka całkowita", "mg/m³", Decimal(40)),
    "mercury": Parameter("pary rtęci", "µg/m³", Decimal(30)),
    "dew_point": Parameter("punkt rosy wody", "°C", Decimal(-5)),
    "calorific_value": Parameter("ciepło spalania", "MJ/m³", Decimal(34)),
}
SUMMER_DEW_POINT = Decimal("3.7")


def _needs_request(items: Items, customer_id: int, point_id: int | None, day: date) -> bool:
    terms = items.terms(customer_id, point_id, day)
    version = items.version(terms.tariff_id, day) if terms else None
    return version is None or version.bonifikaty == "on_request"


def _name(item: TariffBonifikata, key: str) -> str:
    """On letters, invoices and the report, two items of one code would otherwise read alike."""
    if not key.startswith(OPERATORS):
        return item.name
    return item.name[: NAME_LENGTH - len(OPERATORS_MARK)] + OPERATORS_MARK


def for_delay(case: Complaint, *, of_operator: bool = False) -> Bonifikata:
    """A late case is one failure, whichever tariff pays for it."""
    if case.answered_on is None or case.deadline is None:
        raise Refusal(_("Answer that case first: the delay grows until then."))
    items, first = Items([case.customer_id]), case.deadline + DAY
    delay = items.delay(case, case.answered_on, of_operator=of_operator)
    if not delay.days:
        raise Refusal(_("That case was dealt with in time."))
    if delay.item is None:
        raise Refusal(_("The tariff in force on %(day)s has no such bonifikata.") % {"day": formatting.day(first)})
    made = _of_item(delay.item, items, case.customer, case.point, first)
    made.delayed, made.failure, made.failed_until, made.amount = case, f"case:{case.pk}", case.answered_on, delay.amount
    working = f"{delay.days} × {money(delay.item.amount)} = {money(delay.amount)}"
    made.calculation = f"sprawa {case.code}, termin {formatting.day(case.deadline)}, dni zwłoki: {working}"
    return made


def _of_item(item: TariffBonifikata, items: Items, customer: Customer, point: Point | None, day: date) -> Bonifikata:
    whose = (customer.pk, point.pk if point else None, day)
    key = items.key_of(item, *whose)
    made = Bonifikata(customer=customer, point=point, cause=key, name=_name(item, key), clause=item.clause)
    made.failed_on, made.needs_request = day, _needs_request(items, *whose)
    return made


def for_service(customer: Customer, point: Point | None, code: str, day: date) -> Bonifikata:
    """`code` may begin with `OPERATORS`. The operator's failure is not the seller's, so each can be paid."""
    items, point_id = Items([customer.pk]), point.pk if point else None
    item = items.find(customer.pk, point_id, code, day)
    if item is None and point is None and code.startswith(OPERATORS):
        raise Refusal(_("Choose the delivery point."))
    if item is None:
        raise Refusal(_("The tariff in force on %(day)s has no such bonifikata.") % {"day": formatting.day(day)})
    if item.per_day:
        raise Refusal(_("A bonifikata for delay is worked out from the case that was late."))
    if point is None and (item.groups or item.code not in OF_THE_CUSTOMER):
        raise Refusal(_("Choose the delivery point."))
    if not items.covers(item, customer.pk, point_id, day):
        raise Refusal(_("This item is only for groups %(groups)s.") % {"groups": item.groups})
    made = _of_item(item, items, customer, point, day)
    place = point.pk if point and item.code not in OF_THE_CUSTOMER else ""
    made.failure, made.failed_until, made.amount = f"{made.cause}:{place}:{day}", day, item.amount
    made.calculation = f"kwota z taryfy: {money(item.amount)}"
    return made


def reference_price(seller: Seller, day: date) -> Decimal:
    found = seller.reference_prices.filter(month=month_of(day)).first()
    if found is None:
        raise Refusal(_("Enter the reference price (CRG) for %(month)s first.") % {"month": formatting.month(day)})
    return trimmed(found.price, 3)


def for_quality(point: Point, days: Period, code: str, *, measured: Decimal, kwh: int) -> Bonifikata:
    if month_of(days.first) != month_of(days.last):
        raise Refusal(_("Each month has its own reference price. Enter each month's days separately."))
    contract = point.contract_on(days.first)
    parameter, items = PARAMETERS[code], Items([contract.customer_id])
    terms = contract.terms_on(days.first)
    operator = items.version(terms.distribution_tariff_id, days.first) if terms else None
    limit, shift = parameter.limit, Decimal(0)
    multiplier = operator and operator.quality_multiplier
    if code == "dew_point":
        limit, shift = SUMMER_DEW_POINT if 4 <= days.first.month <= 9 else limit, KELVIN
        multiplier = (operator and operator.dew_point_multiplier) or Decimal("0.1")
    elif code == "calorific_value":
        limit = Decimal(GASES[point.gas].lowest_mj)
    excess = limit - measured if code == "calorific_value" else measured - limit
    if excess <= 0:
        raise Refusal(
            _("This is within the limit of %(limit)s %(unit)s.") % {"limit": number(limit), "unit": parameter.unit}
        )
    times, price = trimmed(multiplier or Decimal(2)), reference_price(contract.customer.seller, days.first)
    amount = to_grosz(Fraction(kwh * times * price * excess) / Fraction(100 * (limit + shift)))
    calculation = (
        f"zmierzono {number(measured)} {parameter.unit} przy normie {number(limit)}; "
        f"{number(kwh)} kWh × {number(times)} × {number(price)} gr/kWh × "
        f"{number(excess)} ÷ {number(limit + shift)} = {money(amount)}"
    )
    return _passed_on(point, days, code, amount, calculation)


def from_operator(point: Point, days: Period, code: str, amount: Decimal) -> Bonifikata:
    """`code` is a quality parameter, or "interruption"."""
    return _passed_on(point, days, code, amount, f"kwota ustalona przez operatora sieci: {money(amount)}")


def _passed_on(point: Point, days: Period, code: str, amount: Decimal, calculation: str) -> Bonifikata:
    name = (
        f"Niedotrzymanie jakości gazu: {PARAMETERS[code].name}"
        if code in PARAMETERS
        else "Przerwa lub ograniczenie w dostawie gazu"
    )
    customer = point.contract_on(days.first).customer
    if point.contract_on(days.last).customer != customer:
        raise Refusal(_("The point had another customer on some of these days."))
    return Bonifikata(
        customer=customer,
        point=point,
        cause=code,
        name=name,
        failure=f"{code}:{point.pk}:{days.first}",
        failed_on=days.first,
        failed_until=days.last,
        amount=amount,
        calculation=calculation,
        needs_request=_needs_request(Items([customer.pk]), customer.pk, point.pk, days.first),
    )
