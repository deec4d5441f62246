from collections.abc import Iterable
from dataclasses import replace

from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.admin.blocks import Block, Button, Facts, Note, link_to, url_of
from common.admin.extensions import extends
from common.polish.formatting import money
from customers.models import Customer, Point
from payments.accounts import account_of
from payments.admin.account_page import address, balance_facts, debts_grid
from payments.admin.collection import resumption_notes
from payments.collecting import Arrears
from payments.models import Notice, Suspension
from tariffs.models import TariffVersion

DEBTS_SHOWN = 8


@extends(Customer)
def customer_account(request: HttpRequest, customer: Customer) -> Iterable[Block | Button]:
    yield Button(_("Account"), address(customer.pk), "account_balance_wallet")
    yield from _suspensions(contract__customer=customer)
    arrears = Arrears(customer, timezone.localdate())
    contacts = [(each.name, each.phone or each.email) for each in customer.contacts.all()[:3]]
    yield Facts("", [(_("NIP"), customer.nip or "–"), *balance_facts(customer, arrears.account), *contacts])
    if arrears.account.open_debts:
        grid = debts_grid(arrears)
        yield replace(grid, rows=grid.rows[:DEBTS_SHOWN], more_url=address(customer.pk), rank=1)


@extends(Point)
def point_suspension(request: HttpRequest, point: Point) -> Iterable[Block | Button]:
    contract = point.contract_on(timezone.localdate())
    notes: list[Block | Button] = list(_suspensions(contract=contract))
    order = url_of(Suspension, "order", customer=contract.customer_id, point=point.pk)
    yield from notes or [Button(_("Order a suspension"), order, "block")]


def _suspensions(**whose: object) -> Iterable[Note]:
    for each in Suspension.objects.filter(ended_on=None, **whose).select_related("point"):
        yield Note(
            _("Supply is suspended.") if each.suspended_on else _("A suspension is ordered."), "bad", [link_to(each)]
        )
        yield from resumption_notes(each)


@extends(Invoice)
def invoice_payment(request: HttpRequest, invoice: Invoice) -> Iterable[Block]:
    today = timezone.localdate()
    for debt in account_of(invoice.customer_id, today).debts if invoice.is_issued else ():
        if debt.entry.invoice_id == invoice.pk:
            words = _("Left to pay: %(amount)s.") % {"amount": money(debt.left)} if debt.left else _("Paid.")
            yield Note(words, "bad" if debt.days_overdue(today) else "info" if debt.left else "good")


@extends(TariffVersion)
def tariff_notices(request: HttpRequest, version: TariffVersion) -> Iterable[Button]:
    yield Button(_("Notify customers"), url_of(Notice, "tariff", version=version.pk), "campaign")
