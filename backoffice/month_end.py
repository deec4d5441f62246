"""Where each seller stands in closing a month: the steps in order, and what remains in each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q
from django.utils.translation import gettext as _

from billing.models import BillingRun, Difference, Fix, Invoice
from billing.printing import delivery, documents
from billing.rating.blocked import Cause
from billing.runs import background, closing
from common.admin.blocks import record_url, url_of
from common.admin.pages import HOME
from common.days import Period, add_months, month_end, month_of
from common.db import counting
from common.polish import formatting
from common.printing.storage import storage_fault
from common.scope import Reach, narrowed
from customers.models import Contract, Estimate, Meter, Reading
from customers.models.contract import in_force_in
from customers.unread import areas_supplied, meters_unread
from einvoices.deadlines import DUTY_BEGINS
from einvoices.models import Connection, Environment, Filing
from letters.models import Mail
from reports.admin.choosing import query_of
from reports.models import HandedOver
from tariffs import index_checks
from tariffs.catalogue import in_force, series_of
from tariffs.indices import days_of
from tariffs.models import CalorificValue, IndexValue, Seller, TariffGroup, TariffVersion


@dataclass(frozen=True)
class Step:
    """`state` is done, todo, or later for one that waits on an earlier step."""

    title: Any
    state: str
    text: Any
    url: str = ""
    action: Any = ""
    other_url: str = ""
    other_action: Any = ""


@dataclass(frozen=True)
class MonthEnd:
    seller: Seller
    month: date
    steps: list[Step]
    is_closed: bool = False
    # Of a closed month: what has come since, each with its link.
    later: Sequence[tuple[str, str]] = ()
    close_url: str = ""


def open_month(seller: Seller, today: date) -> date:
    """The month that the seller is at: that of its last run until that is closed, then the next."""
    last_whole = add_months(month_of(today), -1)
    run = seller.runs.order_by("month").last()
    if run is None:
        # Asked of each reading in turn, the latest first; a join would read all of the seller's.
        meters = Meter.objects.filter(point__contracts__customer__seller=seller)
        readings = Reading.objects.filter(Exists(meters.filter(pk=OuterRef("meter"))), date__lte=month_end(last_whole))
        return month_of(readings.order_by("-date").values_list("date", flat=True).first() or last_whole)
    goes_on = Contract.objects.filter(
        Q(end_date=None) | Q(end_date__gt=month_end(run.month)), customer__seller=seller
    ).exists()
    return run.month if not run.closed_at or run.month >= last_whole or not goes_on else add_months(run.month, 1)


def month_end_of(seller: Seller, month: date) -> MonthEnd:
    run = seller.runs.filter(month=month).first()
    # "*" lets PostgreSQL count in the index alone.
    by_status = run.invoices.order_by().values_list("status").annotate(count=Count("*")) if run else ()
    counts = Counter(dict(by_status))
    sending = [*_sending(run, counts["issued"]), _accounts(seller, month, is_next=bool(counts["issued"]))]
    if run and closing.is_closed(run):
        issued = Step(
            _("Issuing"), "done", _counted(_("Issued: %(count)s."), counts["issued"]), record_url(run), _("Open")
        )
        steps = [issued, *(step for step in sending if step.state != "later")]
        return MonthEnd(seller, month, steps, is_closed=True, later=list(_later_matters(run, counts)))
    calculated = run if run and run.calculated_at else None
    obstacles = closing.obstacles_of(calculated) if calculated else None
    steps = [
        _calorific(seller, month, calculated),
        *_indices(seller, month),
        _readings(seller, month),
        _drafts(seller, month, run, obstacles),
        *_issuing(calculated, counts),
        *sending,
    ]
    can_close = calculated and not (counts["draft"] or counts["held"])
    return MonthEnd(seller, month, steps, close_url=record_url(run, "close") if run and can_close else "")


def _later_matters(run: BillingRun, counts: Counter[str]) -> Iterator[tuple[str, str]]:
    corrections = Invoice.objects.filter(corrects__run=run, corrects__isnull=False, status=Invoice.Status.ISSUED)
    waiting = Difference.objects.filter(billed__invoice__run=run)
    for text, count, url in (
        (_("Its corrections: %(count)s."), corrections.count(), url_of(Invoice, corrects__run=run.pk)),
        (_("Periods that wait for a correction: %(count)s."), waiting.count(), url_of(Fix)),
        (_("Late drafts: %(count)s."), counts["draft"] + counts["held"], record_url(run)),
        (_("Points left unbilled: %(count)s."), run.problems.count(), record_url(run)),
    ):
        if count:
            yield _counted(text, count), url


def _counted(text: Any, count: int) -> str:
    return text % {"count": formatting.number(count)}


def _lacking(needed: set[tuple[str, date]]) -> set[tuple[str, date]]:
    known = CalorificValue.objects.filter(month__in={day for _area, day in needed}).values_list("area", "month")
    return needed - set(known)


def missing_calorific(seller: Seller, month: date) -> set[tuple[str, date]]:
    """The areas and months that a plain monthly bill would ask for in vain."""
    versions = list(TariffVersion.objects.filter(tariff__seller=seller))
    rules = {
        version.calorific_month
        for tariff in {each.tariff_id for each in versions}
        if (version := in_force((each for each in versions if each.tariff_id == tariff), month_end(month)))
    }
    months = {add_months(month, -1) if rule == "previous" else month for rule in rules}
    return _lacking({(area, day) for area in areas_supplied(seller, month) for day in months})


def _missing_in_run(run: BillingRun) -> set[tuple[str, date]]:
    """A point reports only its first obstacle, so one that is blocked otherwise may lack its value too."""
    problems = run.problems.order_by()
    reported = problems.filter(cause=Cause.CALORIFIC).values_list("point__calorific_area", "day").distinct()
    missing = _lacking({(area, day) for area, day in reported if day})
    others = problems.exclude(cause=Cause.CALORIFIC)
    if others.exists() and (likely := missing_calorific(run.seller, run.month)):
        areas = set(others.values_list("point__calorific_area", flat=True).distinct())
        missing |= {(area, day) for area, day in likely if area in areas}
    return missing


def _calorific(seller: Seller, month: date, run: BillingRun | None) -> Step:
    title = _("Calorific values")
    missing = sorted(_missing_in_run(run) if run else missing_calorific(seller, month))
    if not missing:
        return Step(title, "done", _("All entered."))
    area, day = missing[0]
    names = ", ".join(f"{area} {formatting.month(day)}" for area, day in missing[:3]) + (
        "…" if len(missing) > 3 else ""
    )
    address = url_of(CalorificValue, "add", area=area, month=formatting.month(day), **HOME)
    return Step(title, "todo", _("Missing: %(names)s.") % {"names": names}, address, _("Enter"))


def _indices(seller: Seller, month: date) -> list[Step]:
    """Only for a seller who supplies someone under a price list with an index."""
    days, title, tariff = Period.month(month), _("Index values"), OuterRef("version__tariff")
    supplied = Contract.objects.filter(in_force_in(days), Q(terms__tariff=tariff) | Q(terms__second_tariff=tariff))
    groups = TariffGroup.objects.filter(version__tariff__seller=seller).exclude(index="").filter(Exists(supplied))
    faults, load, seen = {}, cache(series_of), set()
    for group in groups.select_related("version__tariff").prefetch_related("version__tariff__versions"):
        versions = group.version.tariff.versions.all()
        if any(in_force(versions, day) == group.version for day in days_of(days)):
            series = load(group.index)
            if missing := series.missing(days, with_volumes=group.index_mean == "volume"):
                values = {"index": group.index, "count": len(missing), "day": formatting.day(missing[0])}
                faults[group.index] = _("%(index)s: days missing: %(count)s, from %(day)s.") % values
            seen.add(group.index)
    for code in sorted(seen):
        for old, new in index_checks.jumps(index_checks.values_of(code)):
            if new.date in days:
                faults.setdefault(code, new.jump_from(old))
    if faults:
        return [Step(title, "todo", " ".join(faults.values()), url_of(IndexValue), _("Open"))]
    return [Step(title, "done", _("All entered."))] if seen else []


def _readings(seller: Seller, month: date) -> Step:
    title = _("Readings")
    # On their own, held readings are found by their index; joined, SQLite reads every reading.
    on_hold = Reading.objects.exclude(hold="").filter(date__lte=month_end(month)).order_by().values("pk")
    held = narrowed(Reading.objects.filter(pk__in=on_hold), Reach([seller.pk])).order_by().count()
    estimated = Exists(Estimate.objects.filter(meter=OuterRef("pk"), last_day__gte=month))
    due = Q(Q(billed_until=None) | Q(billed_until__lt=month), cycle_months=1)
    meters = meters_unread(month, due, Q(customer__seller=seller)).filter(~estimated)
    unread = counting.count_up_to(meters, counting.CAP) if Contract.objects.filter(due).exists() else 0
    texts = [_("Meters not read: %(count)s.") % {"count": counting.shown(unread)}] if unread else []
    if held:
        texts.append(_counted(_("Held for review: %(count)s."), held))
    if unread:
        sheet = url_of(Reading, "sheet", seller=seller.pk, month=formatting.month(month))
        return Step(title, "todo", " ".join(texts), sheet, _("Enter"))
    if held:
        return Step(title, "todo", " ".join(texts), url_of(Reading, state="held", of_seller=seller.pk), _("Review"))
    return Step(title, "done", _("All entered."))


def _drafts(seller: Seller, month: date, run: BillingRun | None, obstacles: closing.Obstacles | None) -> Step:
    title = _("Drafts")
    if run and (progress := background.progress_of(run)).is_working:
        return Step(
            title, "todo", _("At work: %(percent)s%%.") % {"percent": progress.percent}, record_url(run), _("Open")
        )
    begin = url_of(BillingRun, "begin", seller=seller.pk, month=formatting.month(month))
    if run is None or obstacles is None:
        return Step(title, "todo", _("Not calculated yet."), begin, _("Calculate"))
    if progress.failed:
        return Step(
            title, "todo", _("Part of the run failed and stored nothing. Calculate again."), begin, _("Calculate")
        )
    texts = [_counted(_("Blocked points: %(count)s."), obstacles.blocked)] if obstacles.blocked else []
    if waiting := obstacles.mended + closing.added_since(run):
        texts.append(_counted(_("Waiting to be calculated: %(count)s."), waiting))
        return Step(title, "todo", " ".join(texts), begin, _("Calculate"), record_url(run), _("Open"))
    if texts:
        return Step(title, "todo", texts[0], record_url(run), _("Mend"))
    return Step(title, "done", _("Calculated."), record_url(run), _("Open"))


def _issuing(run: BillingRun | None, counts: dict[str, int]) -> list[Step]:
    holds, issue = _("Holds"), _("Issuing")
    if run is None:
        return [Step(title, "later", "") for title in (holds, issue)]
    steps = [Step(holds, "done", _("None."))]
    if counts["held"]:
        held = url_of(Invoice, run=run.pk, status__exact="held")
        steps = [Step(holds, "todo", _counted(_("To approve: %(count)s."), counts["held"]), held, _("Review"))]
    if counts["draft"]:
        text = _counted(_("Ready: %(count)s."), counts["draft"])
        return [*steps, Step(issue, "todo", text, record_url(run, "issue", **HOME), _("Review and issue"))]
    state = "done" if counts["issued"] or not run.problems.exists() else "later"
    return [
        *steps,
        Step(issue, state, _counted(_("Issued: %(count)s."), counts["issued"]), url_of(Invoice, run=run.pk), _("Open")),
    ]


def _sending(run: BillingRun | None, issued: int) -> list[Step]:
    if run is None or not issued:
        return [Step(title, "later", "") for title in ("KSeF", _("Delivery"))]
    filings = Filing.objects.filter(invoice__run=run).order_by()
    states = filings.values_list("state").annotate(
        all=Count("pk"),
        kept_back=Count("pk", filter=Q(is_released=False)),
        on_trial=Count("pk", filter=Q(environment__in=(Environment.TEST, Environment.DEMO))),
    )
    rows: list[Any] = list(states.values_list("state", "all", "kept_back", "on_trial", named=True))
    return [_ksef(run, rows), _delivery(run, issued - sum(row.kept_back for row in rows))]


def _ksef(run: BillingRun, rows: list[Any]) -> Step:
    rows = [row for row in rows if row.state != Filing.State.CONSUMER]
    if not rows:
        return Step("KSeF", "done", _("Not needed for households."))
    since_duty = Invoice.objects.filter(issue_date__gte=DUTY_BEGINS).values("pk")
    if all(row.state == "outside" for row in rows) and not run.invoices.filter(pk__in=since_duty).exists():
        return Step("KSeF", "done", _("Issued before the duty began."))
    states = {row.state: row.all for row in rows}
    for state, text, action in (
        ("rejected", _("Rejected: %(count)s."), _("Mend")),
        ("waiting", _("To be sent: %(count)s."), _("Open")),
        ("sent", _("Awaiting an answer: %(count)s."), _("Open")),
        ("outside", _("Must still go to KSeF: %(count)s."), _("Open")),
    ):
        if state in states:
            url = url_of(Filing, state__exact=state, of_run=run.pk)
            return Step("KSeF", "todo", _counted(text, states[state]), url, action)
    if any(row.on_trial for row in rows):
        return Step("KSeF", "todo", _("Sent only to a trial system."), url_of(Connection), _("Open"))
    if exempt := states.get("exempt"):
        return Step("KSeF", "done", _counted(_("Not sent, in a total failure: %(count)s."), exempt))
    return Step("KSeF", "done", _("All accepted."))


def _delivery(run: BillingRun, released: int) -> Step:
    title = _("Delivery")
    if not released:
        return Step(title, "later", "")
    unprinted = documents.unprinted().filter(run=run)
    if unprinted.exists() and (fault := storage_fault()):
        text = _("PDFs cannot be stored (%(cause)s). They will be made when the storage works again.")
        return Step(title, "todo", text % {"cause": fault}, record_url(run), _("Open"))
    invoices = run.invoices.all()
    on_paper = counting.count_up_to(left := delivery.for_the_post(invoices), counting.CAP)
    texts = [_("To print and post: %(count)s.") % {"count": counting.shown(on_paper)}] if on_paper else []
    if on_paper <= counting.CAP:
        others = delivery.undelivered(invoices).exclude(
            pk__in=list(left.order_by().values_list("pk", flat=True)) if on_paper else []
        )
        if waiting := counting.count_up_to(others, counting.CAP):
            texts.append(_("Waiting for the mail or for KSeF: %(count)s.") % {"count": counting.shown(waiting)})
    if not texts:
        return Step(title, "done", _("All sent or posted."))
    if on_paper:
        printing, posted = record_url(run, "print", on_paper=1), record_url(run, "mark_posted", **HOME)
        return Step(title, "todo", " ".join(texts), printing, _("Print"), posted, _("They are in the post"))
    return Step(title, "todo", texts[0], url_of(Mail), _("Open"), record_url(run, "print"), _("Print"))


def _accounts(seller: Seller, month: date, *, is_next: bool) -> Step:
    title, url = _("Accounts"), url_of(HandedOver, "month", **query_of(seller, month))
    outdated = list(HandedOver.objects.filter(seller=seller, month=month).values_list("is_outdated", flat=True))
    if any(outdated):
        return Step(title, "todo", _("Changed since it was handed over."), url, _("Open"))
    if outdated:
        return Step(title, "done", _("Handed over."), url, _("Open"))
    return Step(title, "todo", _("Files not handed over."), url, _("Open")) if is_next else Step(title, "later", "")
