"""Reminder, warning, suspension and resumption. Each `why_not_…` gives what stands in the way, or nothing."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing import hooks
from billing.documents.issuing import lock_customers
from billing.inputs.fees import fees_for, name_on_invoice
from billing.models import Charge
from common.consequences import ImpactCheck
from common.days import DAY
from common.errors import Refusal
from common.money import total
from common.polish import formatting
from common.polish.working_days import deadline
from customers.models import Customer, Point
from letters.writing import Payable, write_letter
from payments import limitation
from payments.accounts import Account, Debt, account_of
from payments.excessive_notes import Excess, excesses_of
from payments.models import LedgerEntry, Notice, Suspension

OVERDUE_DAYS = 30
WARNING_DAYS = 14
DAYS_TO_RESUME = 3
REMINDER_PAUSE = 7 * DAY
# Interest and compensation are no payment for gas, so they are no ground for suspending it.
FOR_SUPPLY = (*LedgerEntry.OF_INVOICES, LedgerEntry.Kind.OPENING)


@dataclass
class Arrears:
    customer: Customer
    today: date

    @cached_property
    def account(self) -> Account:
        return account_of(self.customer.pk, self.today)

    @cached_property
    def notices(self) -> list[Notice]:
        return list(self.customer.notices.filter(kind__in=[Notice.Kind.REMINDER, Notice.Kind.WARNING]))

    @cached_property
    def excesses(self) -> list[Excess]:
        return excesses_of([self.customer.pk])

    @cached_property
    def overdue(self) -> list[Debt]:
        """Those that may be demanded."""
        return limitation.enforceable(self.customer, self.account.overdue, self.today)

    @cached_property
    def complaints(self) -> list[hooks.HouseholdComplaint]:
        finders = hooks.household_complaints if self.customer.is_household else []
        return [each for find in finders for each in find(self.customer.pk, self.today)]

    def _answers_to(self, warning: Notice) -> list[hooks.HouseholdComplaint]:
        last = deadline(warning.received_on, WARNING_DAYS) if warning.received_on else date.max
        return [each for each in self.complaints if warning.date <= each.received_on <= last]

    def stayed_by(self) -> hooks.HouseholdComplaint | None:
        """A household's complaint that came in a warning's 14 days, or about a cut-off, and is not settled yet."""
        warnings = [warning for debt in self.for_supply for warning in self.warnings_about(debt)]
        answers = [each for warning in warnings for each in self._answers_to(warning)]
        pending = (each for each in self.complaints if each.state == "pending")
        return next((each for each in pending if each.about_cut_off or each in answers), None)

    @property
    def to_remind_of(self) -> list[Debt]:
        too_high = {each.entry for each in self.excesses}
        return [debt for debt in self.overdue if debt.entry not in too_high]

    @cached_property
    def undisputed(self) -> list[Debt]:
        stays = self.customer.seller.complaint_stays_suspension or self.customer.is_household
        disputed = {key for find in hooks.disputes for key in find(self.customer.pk)} if stays else set()
        return [debt for debt in self.for_supply if debt.entry.invoice_id not in disputed]

    @property
    def for_supply(self) -> list[Debt]:
        return [debt for debt in self.overdue if debt.entry.kind in FOR_SUPPLY]

    def warnings_about(self, debt: Debt) -> list[Notice]:
        """One whose complaint was upheld no longer counts."""
        warnings = [each for each in self.notices if each.kind == Notice.Kind.WARNING and debt.entry.pk in each.debts]
        return [each for each in warnings if all(answer.state != "upheld" for answer in self._answers_to(each))]

    def why_not_remind(self) -> str:
        if not self.account.overdue:
            return _("Nothing is overdue.")
        if not self.overdue:
            return _("The overdue debts are barred, and may not be demanded of a household.")
        if not self.to_remind_of:
            return _("Only notes that are too high are overdue. Put them right first.")
        last = max((notice.date for notice in self.notices), default=date.min)
        return _("A letter went less than 7 days ago.") if self.today < last + REMINDER_PAUSE else ""

    def why_not_warn(self) -> str:
        if not self.for_supply:
            return _("Nothing is overdue.")
        if not self.undisputed:
            return _("An open complaint disputes the debt.")
        return (
            _("The customer has been warned of these debts.") if all(map(self.warnings_about, self.undisputed)) else ""
        )

    def grounds(self) -> list[Debt]:
        """The debts for which supply may be suspended today."""
        old = [debt for debt in self.undisputed if debt.days_overdue(self.today) >= OVERDUE_DAYS]
        if self.stayed_by():
            return []
        if not (self.customer.seller.warns_before_suspension or self.customer.is_household):
            return old
        return [
            debt
            for debt in old
            if any(
                each.received_on and self.today > deadline(each.received_on, WARNING_DAYS)
                for each in self.warnings_about(debt)
            )
        ]

    def why_not_suspend(self) -> str:
        old = [debt for debt in self.for_supply if debt.days_overdue(self.today) >= OVERDUE_DAYS]
        warnings = [each for debt in old if debt in self.undisputed for each in self.warnings_about(debt)]
        received = [each.received_on for each in warnings if each.received_on]
        if self.grounds():
            return ""
        if not old:
            return _("No payment is 30 days overdue.")
        if not any(debt in self.undisputed for debt in old):
            return _("An open complaint disputes the debt.")
        if complaint := self.stayed_by():
            return _("Complaint %(code)s stays the suspension.") % {"code": complaint.code}
        if not received:
            return (
                _("Enter the day on which the warning was delivered.")
                if warnings
                else _("A written warning must come first.")
            )
        return _("The warning gives the customer until %(day)s.") % {
            "day": formatting.day(deadline(min(received), WARNING_DAYS))
        }


def _refuse(reason: str) -> None:
    if reason:
        raise Refusal(reason)


def _locked(customer: Customer, today: date) -> Arrears:
    return Arrears(lock_customers([customer.pk])[0], today)


def _notify(arrears: Arrears, kind: str, title: str, debts: list[Debt], user: Any) -> Notice:
    customer, today = arrears.customer, arrears.today
    payable = Payable(
        total(debt.left for debt in debts), debts[0].entry.number if len(debts) == 1 else f"Zaległości {customer.code}"
    )
    rows = [(debt, debt.days_overdue(today)) for debt in debts]
    letter = write_letter(customer, kind, title=title, on=today, user=user, payable=payable, debts=rows)
    return Notice.objects.create(
        customer=customer, kind=kind, date=today, letter=letter, debts=[debt.entry.pk for debt in debts]
    )


@transaction.atomic
def remind(customer: Customer, today: date, *, user: Any) -> Notice:
    arrears = _locked(customer, today)
    _refuse(arrears.why_not_remind())
    return _notify(arrears, Notice.Kind.REMINDER, "Przypomnienie o płatności", arrears.to_remind_of, user)


@transaction.atomic
def warn(customer: Customer, today: date, *, user: Any) -> Notice:
    arrears = _locked(customer, today)
    _refuse(arrears.why_not_warn())
    return _notify(arrears, Notice.Kind.WARNING, "Wezwanie do zapłaty", arrears.undisputed, user)


def record_receipt(notice: Notice, on: date) -> None:
    _refuse(_("This is before the letter's date.") if on < notice.date else "")
    notice.received_on = on
    notice.save()


@transaction.atomic
def order_suspension(point: Point, ground: str, findings: str, today: date, *, user: Any) -> Suspension:
    if user is None or not user.has_perm("payments.order_suspension"):
        raise Refusal(_("Only a supervisor can order a suspension."))
    contract = point.contract_on(today)
    arrears, is_for_arrears = _locked(contract.customer, today), ground == Suspension.Ground.ARREARS
    if contract.suspensions.filter(ended_on=None).exists():
        raise Refusal(_("This point already has a suspension."))
    _refuse(arrears.why_not_suspend() if is_for_arrears else "" if findings else _("Enter what the inspection found."))
    debts = arrears.grounds() if is_for_arrears else []
    suspension = Suspension(
        point=point,
        contract=contract,
        ground=ground,
        findings=findings,
        ordered_on=today,
        ordered_by=user,
        debts=[debt.entry.pk for debt in debts],
    )
    rows = [(debt, debt.days_overdue(today)) for debt in debts]
    suspension.letter = write_letter(
        contract.customer, "suspension", on=today, user=user, suspension=suspension, debts=rows
    )
    suspension.save()
    return suspension


def unpaid_grounds(suspension: Suspension, today: date) -> list[Debt]:
    return [
        debt
        for debt in account_of(suspension.contract.customer_id, today).open_debts
        if debt.entry.pk in suspension.debts
    ]


def has_lost_its_ground(suspension: Suspension, today: date) -> bool:
    """An order for arrears lapses once the debt is paid or disputed."""
    grounds = Arrears(suspension.contract.customer, today).grounds()
    return suspension.ground == Suspension.Ground.ARREARS and not any(
        debt.entry.pk in suspension.debts for debt in grounds
    )


@transaction.atomic
def record_suspended(suspension: Suspension, on: date) -> None:
    watch = ImpactCheck([suspension.point])
    if suspension.suspended_on or suspension.ended_on or on < suspension.ordered_on:
        raise Refusal(_("This does not fit the order's dates."))
    _refuse(
        _("The debt was paid or disputed by then. Withdraw the order.") if has_lost_its_ground(suspension, on) else ""
    )
    suspension.suspended_on = on
    suspension.save()
    watch.effects()


def withdraw(suspension: Suspension, today: date) -> None:
    _refuse(_("This does not fit the order's dates.") if suspension.suspended_on or suspension.ended_on else "")
    suspension.ended_on = today
    suspension.save()


def complaint_about(suspension: Suspension, today: date) -> hooks.HouseholdComplaint | None:
    """A household's, for which supply must be resumed whatever is owed: not after a danger or a lost dispute."""
    if suspension.suspended_on is None or suspension.ground == Suspension.Ground.DANGER:
        return None
    arrears = Arrears(suspension.contract.customer, today)
    warnings = [each for debt in unpaid_grounds(suspension, today) for each in arrears.warnings_about(debt)]
    since = min((each.date for each in warnings), default=suspension.ordered_on)
    if any(each.state == "lost" and each.received_on >= since for each in arrears.complaints):
        return None
    later = (each for each in arrears.complaints if each.about_cut_off and each.received_on >= suspension.suspended_on)
    return next((each for each in later if each.state in ("pending", "upheld")), None)


def why_not_resume(suspension: Suspension, today: date) -> str:
    if suspension.suspended_on is None or suspension.ended_on or today < suspension.suspended_on:
        return _("Supply is not suspended.")
    if complaint_about(suspension, today):
        return ""
    unpaid = limitation.enforceable(suspension.contract.customer, unpaid_grounds(suspension, today), today)
    left = total(debt.left for debt in unpaid)
    return _("Still unpaid: %(amount)s.") % {"amount": formatting.money(left)} if left else ""


@transaction.atomic
def resume(suspension: Suspension, on: date, *, fee: Decimal | None = None, user: Any) -> None:
    """`fee` is needed only where the tariff charges one without giving its amount."""
    watch = ImpactCheck([suspension.point])
    point, contract = suspension.point, suspension.contract
    lock_customers([contract.customer_id])
    suspension.refresh_from_db()
    _refuse(why_not_resume(suspension, on))
    listed, charge = fees_for(contract, on).get("resumption"), None
    complaint = complaint_about(suspension, on)
    if listed and not complaint:
        amount = fee if listed.amount is None else listed.amount
        if amount is None:
            raise Refusal(_("The tariff charges the operator's rate for resumption. Enter it."))
        if amount:
            charge = Charge.objects.create(
                customer=contract.customer, point=point, date=on, name=name_on_invoice(listed), net=amount
            )
    suspension.ended_on = on
    suspension.resumption_letter = write_letter(
        contract.customer, "resumption", on=on, user=user, suspension=suspension, charge=charge, complaint=complaint
    )
    suspension.save()
    watch.effects()
