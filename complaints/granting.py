"""Requests for a bonifikata, and their grant or refusal."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing import hooks
from billing.documents.issuing import lock_customers
from billing.models import Charge
from billing.models.charge import STANDARD_VAT
from common.errors import Refusal
from common.polish import formatting
from common.polish.phrases import phrase
from complaints import amounts, cases
from complaints.items import delay_of
from complaints.models import Bonifikata, Complaint
from customers.models.contract import NOT_ALL_BILLED
from letters.models import Letter
from letters.writing import write_letter
from tariffs.models import VatRate

NEEDS_WRITING = gettext_lazy(
    "The tariff asks for a written request. When it comes, change the case's channel and date."
)


def waits_for_writing(request: Complaint, bonifikata: Bonifikata) -> bool:
    return bonifikata.needs_request and request.channel not in Complaint.WRITTEN


def _store(bonifikata: Bonifikata) -> None:
    lock_customers([bonifikata.customer_id])
    if bonifikata.amount <= 0:
        raise Refusal(_("The amount cannot be zero."))
    same = Q(failure=bonifikata.failure)
    if bonifikata.delayed is None:
        same |= Q(
            cause=bonifikata.cause,
            point=bonifikata.point,
            failed_on__lte=bonifikata.failed_until,
            failed_until__gte=bonifikata.failed_on,
        )
    if bonifikata.customer.bonifikaty.filter(same).exclude(state=Bonifikata.State.REFUSED).exists():
        raise Refusal(_("This failure already has its bonifikata."))
    bonifikata.save()


@transaction.atomic
def propose(request: Complaint, bonifikata: Bonifikata, today: date, *, user: Any) -> None:
    """Gives a request its item and amount, in place of any earlier one. Where no request is needed, grants it."""
    request = cases.locked(request)
    if bonifikata.failed_on > today:
        raise Refusal(_("This day is still to come."))
    if bonifikata.customer_id != request.customer_id:
        raise Refusal(_("The point had another customer on some of these days."))
    Bonifikata.objects.filter(request=request).delete()
    bonifikata.request = request
    _store(bonifikata)
    cases.log(
        request,
        phrase("Worked out: %(name)s, %(amount)s zł.", name=bonifikata.name, amount=bonifikata.amount),
        user=user,
    )
    if request.channel == Complaint.Channel.OWN and not bonifikata.needs_request:
        decide(request, grant=True, reason="", on=today, user=user)


@transaction.atomic
def request_for_delay(
    late: Complaint, *, received_on: date, channel: str, today: date, user: Any, of_operator: bool = False
) -> Complaint:
    bonifikata = amounts.for_delay(late, of_operator=of_operator)
    request = Complaint(
        customer=late.customer,
        point=late.point,
        kind=Complaint.Kind.BONIFIKATA,
        channel=channel,
        received_on=received_on,
        subject=f"Bonifikata za zwłokę w sprawie {late.code}",
        owner=late.owner or user,
    )
    propose(cases.open_case(request, user=user), bonifikata, today, user=user)
    return request


@transaction.atomic
def decide(request: Complaint, *, grant: bool, reason: str, on: date, user: Any) -> Letter:
    lock_customers([request.customer_id])
    request = cases.locked(request)
    bonifikata = Bonifikata.objects.filter(request=request).first()
    if not grant and not reason:
        raise Refusal(_("A refusal needs its reason."))
    if grant and bonifikata is None:
        raise Refusal(_("Work out the bonifikata first."))
    if grant and bonifikata and waits_for_writing(request, bonifikata):
        raise Refusal(str(NEEDS_WRITING))
    cases.close(request, on=on, outcome=Complaint.Outcome.UPHELD if grant else Complaint.Outcome.REJECTED, text=reason)
    letter = _conclude(bonifikata, request, grant=grant, reason=reason, on=on, user=user)
    happened = phrase("The bonifikata was granted.") if grant else phrase("The bonifikata was refused.")
    cases.log(request, happened, user=user, letter=letter, is_public=True)
    return letter


@transaction.atomic
def grant_if_automatic(case: Complaint, *, user: Any) -> None:
    """For a case just answered late. Days that a previous system billed are left to it."""
    if case.answered_on is None or not (delay := delay_of(case, case.answered_on)).amount or not delay.is_automatic:
        return
    if case.delay_bonifikaty.exists() or case.customer.contracts.filter(billed_through__gte=case.answered_on):
        return
    bonifikata = amounts.for_delay(case)
    _store(bonifikata)
    letter = _conclude(bonifikata, case, grant=True, reason="", on=case.answered_on, user=user)
    what = phrase("The bonifikata for the delay was granted without a request.")
    cases.log(case, what, user=user, letter=letter, is_public=True)


def _conclude(
    bonifikata: Bonifikata | None, case: Complaint, *, grant: bool, reason: str, on: date, user: Any
) -> Letter:
    charge = None
    if bonifikata:
        bonifikata.state, bonifikata.decided_on = Bonifikata.State.GRANTED if grant else Bonifikata.State.REFUSED, on
        bonifikata.charge = charge = _charge(bonifikata, on, user) if grant else None
    letter = write_letter(
        case.customer,
        "bonifikata",
        number=case.code,
        on=on,
        user=user,
        bonifikata=bonifikata,
        case=case if case.kind == Complaint.Kind.BONIFIKATA else None,
        reason=reason,
        outside_vat=charge and charge.outside_vat,
        credited=charge and charge.credited_on,
    )
    if bonifikata:
        bonifikata.letter = letter
        bonifikata.save()
    return letter


def _charge(bonifikata: Bonifikata, on: date, user: Any) -> Charge:
    customer, vat = bonifikata.customer, VatRate.objects.filter(valid_from__lte=on).first()
    supplied = customer.contracts.filter(NOT_ALL_BILLED)
    charge = Charge.objects.create(
        customer=customer,
        point=bonifikata.point if supplied.filter(point=bonifikata.point).exists() else None,
        kind=Charge.Kind.BONIFIKATA,
        date=on,
        name=f"Bonifikata: {bonifikata.name[:1].lower()}{bonifikata.name[1:]} ({formatting.day(bonifikata.failed_on)})",
        net=-bonifikata.amount,
        vat_rate=vat.rate if vat else STANDARD_VAT,
        outside_vat=customer.seller.bonifikata_outside_vat,
    )
    if charge.outside_vat and not supplied.exists():
        credit_now(charge, on, user=user)
    return charge


@transaction.atomic
def credit_now(charge: Charge, on: date, *, user: Any) -> None:
    """A deduction outside VAT needs no invoice: it can go straight to the account, and be paid out from there."""
    lock_customers([charge.customer_id])
    charge.refresh_from_db()
    if not (charge.is_waiting and charge.outside_vat):
        raise Refusal(_("This bonifikata is already settled, or needs an invoice."))
    charge.credited_on = on
    charge.save()
    hooks.posted_to_account.send(
        Charge,
        customer=charge.customer,
        kind="credit",
        date=on,
        due_date=None,
        amount=charge.net,
        number="",
        title=charge.name,
        user=user,
    )
