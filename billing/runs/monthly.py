"""A billing run: for some customers at a time, plan, bring the drafts into line, and issue if asked.

Each part is one transaction that starts from what is stored, so repeating or interrupting it is harmless. Its plan may
be prepared while another part writes; that plan is used only if nothing that it read has changed.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from billing import hooks
from billing.corrections import differences, proposals
from billing.documents import papers
from billing.documents.issuing import Issued, issue, lock_customer_keys
from billing.inputs.books import load_states
from billing.inputs.loading import ReferenceData
from billing.models import BillingRun, Difference, Invoice, Problem
from billing.rating.blocked import Cause
from billing.runs import estimating, holds
from billing.runs.planning import Plan, plan_month
from common.days import month_end
from common.db import bulk, rereading
from common.db.locks import hold_facts_still
from common.processes import Turns, processes_for, shared_out
from common.scope import Reach, narrowed
from customers import readings
from customers.models import Contract, Customer, Reading
from customers.models.contract import NOT_ALL_BILLED
from tariffs.models import Seller

CUSTOMERS_PER_PART = 500
NOT_ISSUABLE = "not_issuable"


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """What is asked of a run. With `reviewed`, only drafts that the clerk could have seen are issued."""

    estimate: bool = False
    accept_warnings: bool = False
    issue_date: date | None = None
    reviewed: bool = False
    only: int | None = None

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "issue_date": self.issue_date and str(self.issue_date)}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "RunOptions":
        return cls(**{**stored, "issue_date": stored["issue_date"] and date.fromisoformat(stored["issue_date"])})


@dataclass
class RunResult:
    issued: int = 0
    changed: int = 0


class Prepared(NamedTuple):
    plan: Plan
    reads: rereading.Reads


def run_for(seller: Seller, month: date) -> BillingRun:
    return BillingRun.objects.get_or_create(seller=seller, month=month)[0]


def parts_of(run: BillingRun) -> list[list[int]]:
    keys = Customer.objects.filter(seller=run.seller_id).order_by("pk").values_list("pk", flat=True)
    return list(bulk.chunks(keys, CUSTOMERS_PER_PART))


def work_through(
    run: BillingRun, order: RunOptions, *, user: Any = None, progress: Callable[[int, int], None] | None = None
) -> RunResult:
    tally, parts, turns = RunResult(), parts_of(run), Turns()
    processes = min(processes_for(len(parts)), 2)  # parts are stored one at a time, so a third would only wait

    def work(place: int) -> RunResult:
        try:
            prepared = prepare(run, parts[place], order) if processes > 1 else None
            turns.wait_for(place)  # numbers follow the customers' order
            return work_on(run, parts[place], order, user=user, prepared=prepared)
        finally:
            turns.end(place)

    for place, done in enumerate(shared_out(work, len(parts), processes=processes), 1):
        tally.issued, tally.changed = tally.issued + done.issued, tally.changed + done.changed
        if progress:
            progress(sum(map(len, parts[:place])), sum(map(len, parts)))
    mark_calculated(run)
    return tally


def mark_calculated(run: BillingRun) -> None:
    run.calculated_at = timezone.now()
    run.save(update_fields=["calculated_at"])


def prepare(run: BillingRun, customer_ids: Sequence[int], order: RunOptions) -> Prepared:
    with rereading.remembered() as reads:
        plan = plan_part(run, customer_ids)
    if order.issue_date:
        for step in hooks.issue_steps:
            step.rehearse(plan.papers, order.issue_date)
    return Prepared(plan, reads)


@transaction.atomic
def work_on(
    run: BillingRun, customer_ids: Sequence[int], order: RunOptions, *, user: Any = None, prepared: Any = None
) -> RunResult:
    hold_facts_still()
    lock_customer_keys(customer_ids)
    touched = _accept_warnings(run, customer_ids) if order.accept_warnings else set()
    estimating.drop_overtaken(customer_ids)
    plan = prepared.plan if prepared and prepared.reads.are_unchanged() else plan_part(run, customer_ids)
    if order.estimate:
        touched |= {book.point.pk for book, blocked in plan.blocked if blocked.cause == Cause.NO_READING}
        plan = _with_estimates(plan, run, customer_ids, user)
    for paper in plan.papers:
        paper.invoice.run = run
    # Drafts of a later month's run are left alone: they hold days that this month does not reach.
    reached = Q(last_day__lte=month_end(run.month)) | Q(run__month__lte=run.month)
    drafts = Invoice.objects.filter(reached, customer__in=customer_ids, corrects=None)
    kept, new = papers.keep_or_replace(plan.papers, drafts)
    _adopt(run, [paper.invoice for paper in kept], [paper.invoice for paper in plan.papers], order)
    issued = Issued()
    if order.issue_date:
        unseen = set(new) if order.reviewed else set()
        for paper in plan.papers:
            if paper in unseen or order.only not in (None, paper.invoice.pk):
                paper.invoice.status = Invoice.Status.HELD  # in memory only: it keeps back the later ones too
        issued = issue(plan.papers, order.issue_date, user=user)
    _record_problems(run, customer_ids, plan, issued)
    billed_points = {period.point_id for paper in issued.papers for period in paper.periods}
    for book in plan.overestimated:
        is_settled = book.point.pk in billed_points
        proposals.settle_estimate(book.contract, order.issue_date if is_settled else None, user=user)
    # The run has changed facts itself, and its invoices may have changed what was waiting.
    waiting = Difference.objects.filter(billed__contract__customer__in=customer_ids)
    touched |= set(waiting.values_list("billed__point", flat=True))
    differences.look_at(touched, today=order.issue_date or timezone.localdate())
    return RunResult(issued=len(issued.papers), changed=len(new) if order.reviewed else 0)


def _accept_warnings(run: BillingRun, customer_ids: Sequence[int]) -> set[int]:
    """Returns the keys of the points whose readings it looked at."""
    supplied = Contract.objects.filter(customer__in=customer_ids).values("point")
    own = Reading.objects.filter(meter__point__in=supplied, date__lte=month_end(run.month))
    own = narrowed(own, Reach([run.seller_id]))
    points = set(own.filter(hold__in=readings.WARNINGS).values_list("meter__point", flat=True))
    if points:
        readings.accept_warnings(own)
    return points


def plan_part(run: BillingRun, customer_ids: Sequence[int]) -> Plan:
    reference = ReferenceData()
    customers = list(bulk.matching(Customer.objects.order_by("pk"), "pk", customer_ids))
    sellers = Seller.objects.in_bulk({customer.seller_id for customer in customers})
    for customer in customers:
        customer.seller = sellers[customer.seller_id]
    unfinished = Contract.objects.filter(NOT_ALL_BILLED).select_related("point").order_by("point__code", "start_date")
    contracts = list(bulk.matching(unfinished, "customer", customer_ids))
    return plan_month(customers, load_states(contracts, reference), run.month, reference)


def _with_estimates(plan: Plan, run: BillingRun, customer_ids: Sequence[int], user: Any) -> Plan:
    if unread := [book.contract for book, blocked in plan.blocked if blocked.cause == Cause.NO_READING]:
        failed = estimating.estimate_unread(
            load_states(unread, ReferenceData(), whole_history=True), run.month, user=user
        )
        plan = plan_part(run, customer_ids)
        plan.blocked = [
            (book, failed.get(book.point.pk, blocked) if book.contract in unread else blocked)
            for book, blocked in plan.blocked
        ]
    return plan


def _adopt(run: BillingRun, kept: list[Invoice], drafts: list[Invoice], order: RunOptions) -> None:
    released = {invoice for invoice in drafts if order.accept_warnings and holds.is_only_unusual(invoice)}
    changed = {invoice for invoice in kept if invoice.run_id != run.pk} | released
    for invoice in changed:
        invoice.run = run
        if invoice in released:
            invoice.status = Invoice.Status.DRAFT
    bulk.update_rows(list(changed), ["run", "status"])


def _record_problems(run: BillingRun, customer_ids: Sequence[int], plan: Plan, issued: Issued) -> None:
    Problem.objects.filter(customer__in=customer_ids, run__month__lte=run.month).delete()
    problems = [
        Problem(
            run=run,
            point=book.point,
            customer_id=book.contract.customer_id,
            cause=blocked.cause,
            reason=blocked.reason.to_json(),
            key=blocked.key,
            day=blocked.day,
        )
        for book, blocked in plan.blocked
    ]
    problems += [
        Problem(
            run=run,
            point_id=paper.periods[0].point_id if paper.periods else None,
            customer_id=paper.invoice.customer_id,
            cause=NOT_ISSUABLE,
            reason=reason.to_json(),
            key=paper.invoice.pk,
        )
        for paper, reason in issued.refused
    ]
    bulk.insert_rows(problems)


def release(held: Any, *, user: Any) -> int:
    """A clerk has looked at held drafts and lets them be issued."""
    return held.filter(status=Invoice.Status.HELD).update(status=Invoice.Status.DRAFT, accepted_by=user)
