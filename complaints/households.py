"""Where a household's complaint stands under art. 6c and 6d of the Energy Law."""

from datetime import date
from typing import Literal

from billing.hooks import HouseholdComplaint
from common.polish.working_days import deadline
from complaints.models import Complaint

DAYS_TO_DECIDE = 14
DAYS_TO_REFER = 14


def last_day_to_decide(case: Complaint) -> date:
    """An inspection does not put it off."""
    return deadline(case.received_on, DAYS_TO_DECIDE)


def _state(case: Complaint, today: date) -> Literal["pending", "upheld", "refused", "lost"]:
    def by_today(day: date | None) -> date | None:
        return day if day and day <= today else None

    answered_on = by_today(case.answered_on)
    if (answered_on or today) > last_day_to_decide(case) and not case.about_cut_off:
        return "upheld"
    if answered_on is None:
        return "pending"
    if case.outcome in (Complaint.Outcome.UPHELD, Complaint.Outcome.PARTLY):
        return "upheld"
    if case.answer_received_on is None:
        return "pending"
    last_day = deadline(case.answer_received_on, DAYS_TO_REFER)
    if case.referred_on and (case.about_cut_off or case.referred_on <= last_day):
        return "pending" if not by_today(case.referral_ended_on) else "upheld" if case.referral_upheld else "lost"
    return "pending" if today <= last_day else "refused"


def complaints_of(customer_id: int, today: date) -> list[HouseholdComplaint]:
    cases = Complaint.objects.filter(customer=customer_id, kind=Complaint.Kind.COMPLAINT, received_on__lte=today)
    return [HouseholdComplaint(each.code, each.received_on, each.about_cut_off, _state(each, today)) for each in cases]
