"""Reminders and interest notes for many customers at once."""

import contextlib
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from common.admin import in_bulk
from common.admin.blocks import Grid, link, link_to, url_of
from common.admin.pages import done
from common.errors import Refusal
from common.money import total
from customers.models import Customer
from letters.models import Letter
from payments import collecting, interest_notes, matching
from payments.models import Payment

AT_ONCE = 200
# What a customer would be asked for, or else why they are left out.
Claim = Callable[[Customer, date], Decimal | str]


def _to_remind_of(customer: Customer, today: date) -> Decimal | str:
    arrears = collecting.Arrears(customer, today)
    return arrears.why_not_remind() or total(debt.left for debt in arrears.to_remind_of)


def _interest(customer: Customer, today: date) -> Decimal | str:
    accrued = interest_notes.accrued_of(customer, today)
    if accrued.missing:
        return interest_notes.missing_rates(accrued)
    return accrued.total or _("There is no interest to charge.")


def remind_all(request: HttpRequest, customers: QuerySet[Customer]) -> HttpResponse:
    return _write(request, customers, _("Reminders"), _to_remind_of, collecting.remind)


def charge_all(request: HttpRequest, customers: QuerySet[Customer]) -> HttpResponse:
    issue = partial(interest_notes.issue_interest_note, paid_only=False)
    return _write(request, customers, _("Interest notes"), _interest, issue)


def _write(
    request: HttpRequest, chosen: QuerySet[Customer], title: str, claim: Claim, write: Callable[..., Any]
) -> HttpResponse:
    today, customers = timezone.localdate(), list(chosen.select_related("seller")[: AT_ONCE + 1])
    if len(customers) > AT_ONCE:
        raise Refusal(_("Choose up to %(limit)s customers at a time.") % {"limit": AT_ONCE})
    waiting, asked, left_out = matching.may_have_paid(customers), {}, []
    for customer in customers:
        if isinstance(outcome := claim(customer, today), str):
            left_out.append([link_to(customer), outcome])
        elif payment := waiting.get(customer.pk):
            text = _("A payment that may be theirs waits to be matched: %(payment)s.") % {"payment": payment}
            left_out.append([link_to(customer), link(url_of(Payment, "match"), text)])
        else:
            asked[customer] = outcome
    blocks = in_bulk.recipients(
        _("Each of these customers gets a letter with today's date."),
        [
            (link_to(customer), customer.email if customer.email_invoices else _("to print"), amount)
            for customer, amount in asked.items()
        ],
        count=len(asked),
        amount=total(asked.values()),
        mailed=sum(each.email_invoices for each in asked),
    )
    if left_out:
        blocks.append(Grid(_("Left out"), [_("Customer"), _("Cause")], left_out))
    in_bulk.ask_first(request, title, blocks, submit=_("Write the letters") if asked else "")
    count = 0
    for customer in asked:
        with contextlib.suppress(Refusal):  # paid meanwhile
            count += bool(write(customer, today, user=request.user))
    return done(request, _("Letters written: %(count)s.") % {"count": count}, url_of(Letter))
