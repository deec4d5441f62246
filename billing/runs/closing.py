"""Where a run stands by the facts of this moment, and closing its month."""

from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.models import BillingRun, Invoice, Problem
from billing.runs import monthly
from billing.runs.planning import Plan
from common.days import Period, month_end
from common.errors import Refusal
from common.scope import everyone
from customers.models import Contract
from customers.models.contract import in_force_in

# Rating them again costs a page this many customers' plans.
RECHECKED = 25


@dataclass(frozen=True)
class Obstacles:
    """`first` are problems with their causes of now. `mended` were blocked, and only wait for the next calculation."""

    blocked: int
    mended: int
    first: list[Problem]


def obstacles_of(run: BillingRun) -> Obstacles:
    stored = list(run.problems.select_related("point", "customer")[: RECHECKED + 1])
    beyond = run.problems.count() - RECHECKED if len(stored) > RECHECKED else 0
    of_rating = {each.customer_id for each in stored[:RECHECKED] if each.cause != monthly.NOT_ISSUABLE}
    with everyone():
        plan = monthly.plan_part(run, sorted(of_rating)) if of_rating else Plan()
    now, first = {(book.point.pk, book.contract.customer_id): blocked for book, blocked in plan.blocked}, []
    for problem in stored[:RECHECKED]:
        if problem.cause == monthly.NOT_ISSUABLE:
            first.append(problem)
        elif blocked := now.get((problem.point_id or 0, problem.customer_id)):
            problem.cause, problem.reason, problem.key, problem.day = (
                blocked.cause,
                blocked.reason.to_json(),
                blocked.key,
                blocked.day,
            )
            first.append(problem)
    return Obstacles(len(first) + beyond, len(stored[:RECHECKED]) - len(first), first)


def added_since(run: BillingRun) -> int:
    """Contracts of the month that were entered after it was calculated, and are not billed yet."""
    added = Contract.history.filter(history_type="+", history_date__gt=run.calculated_at).values("id")
    unbilled = Contract.objects.filter(pk__in=added, customer__seller=run.seller_id, billed_until=None, cycle_months=1)
    return (
        unbilled.filter(in_force_in(Period.month(run.month))).exclude(billed_through__gte=month_end(run.month)).count()
    )


def is_closed(run: BillingRun) -> bool:
    """Issuing a later month closes it too."""
    # Listed first: as a subquery that finds no run, it makes PostgreSQL read every invoice.
    later = BillingRun.objects.filter(seller=run.seller_id, month__gt=run.month).values_list("pk", flat=True)
    return bool(run.closed_at) or Invoice.objects.filter(run__in=list(later), status=Invoice.Status.ISSUED).exists()


@transaction.atomic
def close(run: BillingRun, *, user: Any) -> None:
    BillingRun.objects.select_for_update(no_key=True).get(pk=run.pk)
    if run.calculated_at is None or run.parts.filter(done=False).exists():
        raise Refusal(_("This run is still at work. Wait until it ends."))
    if run.invoices.filter(status__in=(Invoice.Status.DRAFT, Invoice.Status.HELD)).exists():
        raise Refusal(_("The month still has drafts. Issue them first."))
    BillingRun.objects.filter(pk=run.pk, closed_at=None).update(closed_at=timezone.now(), closed_by=user)
