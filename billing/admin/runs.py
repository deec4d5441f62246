from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing import runs
from billing.admin.invoices import ISSUE
from billing.admin.showing import PDFS_PER_FILE, IssueForm, invoice_recipients, invoices_grid, joined_pdfs
from billing.models import BillingRun, Fix, Invoice, Problem
from billing.printing import delivery, documents
from billing.rating.blocked import Cause
from billing.runs import background, closing, monthly
from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Facts, Grid, Note, Partial, link, link_to, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.forms import MonthField, StyledForm
from common.admin.pages import HOME, asking, came_from, done, download, is_from_dashboard, page, posted, show
from common.days import add_months, month_of
from common.db import bulk
from common.errors import Refusal
from common.money import ZERO
from common.polish import formatting
from common.polish.wording import say
from customers.models import Estimate, Meter, Reading
from tariffs.models import CalorificValue, IndexValue, Seller, TariffVersion, VatRate

SHOWN = 25


class StartForm(StyledForm):
    seller = forms.ModelChoiceField(Seller.objects.all(), label=_("Seller"))
    month = MonthField(label=_("Month"), initial=lambda: add_months(month_of(timezone.localdate()), -1))
    estimate = forms.BooleanField(label=_("Estimate the meters that have no reading"), required=False)

    def clean_month(self) -> Any:
        if self.cleaned_data["month"] > timezone.localdate():
            raise forms.ValidationError(_("This month is still to come."))
        return self.cleaned_data["month"]


def fix_for(problem: Problem) -> Any:
    """A link to where the cause is mended."""
    day = problem.day and formatting.day(problem.day)
    if problem.point is None or problem.cause == monthly.NOT_ISSUABLE:
        return link(url_of(Invoice, "change", problem.key), _("Open the draft"))
    match problem.cause:
        case Cause.NO_READING:
            add = link(url_of(Reading, "add", meter=problem.key, date=day), _("Add a reading"))
            return format_html(
                "{} · {}", add, link(url_of(Estimate, "unread", meter=problem.key, through=day), _("Estimate"))
            )
        case Cause.OPENING_READING | Cause.NO_HISTORY:
            return link(url_of(Reading, "add", meter=problem.key, date=day), _("Add a reading"))
        case Cause.HELD_READING | Cause.WRONG_READING:
            return link(url_of(Reading, "find", meter=problem.key, date=problem.day), _("Check the reading"))
        case Cause.NO_METER:
            return link(url_of(Meter, "add", point=problem.point.pk), _("Add a meter"))
        case Cause.CALORIFIC:
            address = url_of(CalorificValue, "add", area=problem.point.calorific_area, month=day and day[3:])
            return link(address, _("Add a calorific value"))
        case Cause.INDEX:
            return link(url_of(IndexValue), _("Open index values"))
        case Cause.TARIFF:
            return link(url_of(TariffVersion, tariff=problem.key), _("Open the tariff"))
        case Cause.HANDOVER:
            return link(url_of(Fix), _("Review the corrections"))
        case Cause.VAT:
            return link(url_of(VatRate), _("Open VAT rates"))
    return link(record_url(problem.point), _("Open the point"))


@admin.register(Problem)
class ProblemAdmin(PageAdmin):
    list_display = ["place", "customer", "cause_in_words", "fix"]
    intro = _("As they stood when the month was last calculated.")
    list_display_links = None
    list_select_related = ["point", "customer"]
    search_fields = ["point__search_text", "customer__search_text"]

    place = column(_("delivery point"), lambda problem: link_to(problem.point))
    cause_in_words = column(_("cause"), lambda problem: say(problem.reason))
    fix = column("", fix_for)


def run_totals(run: BillingRun) -> dict[str, Any]:
    sums: dict[str, Any] = {}
    for status in Invoice.Status.values:
        sums[status] = Count("pk", filter=Q(status=status))
        sums[f"{status}_gross"] = Sum("gross", filter=Q(status=status), default=ZERO)
    return run.invoices.aggregate(**sums)


@admin.register(BillingRun)
class BillingRunAdmin(PageAdmin):
    list_display = ["month_name", "seller", "calculated_at"]
    list_select_related = ["seller"]
    list_filter = [seller_filter(BillingRun)]

    month_name = column(_("month"), lambda run: formatting.month(run.month), order="month")

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Bill a month"), url_of(BillingRun, "start"), "calculate", primary=True)

    def record_pieces(self, request: HttpRequest, record: BillingRun) -> Iterable[Block | Button]:
        progress = background.progress_of(record)
        if progress.is_working:
            yield Partial(
                "admin/blocks/progress.html",
                {"percent": progress.percent, "text": _("The run is at work. You may leave this page.")},
            )
            yield Button(_("Resume"), record_url(record, "resume"), "play_arrow")
            return
        totals, obstacles = run_totals(record), closing.obstacles_of(record)
        blocked = obstacles.blocked
        yield from self._buttons(record, totals, obstacles)
        if obstacles.mended:
            yield Note(_("Mended, and waiting to be calculated: %(count)s.") % {"count": obstacles.mended}, "good")
        if progress.failed:
            errors = set(record.parts.exclude(error="").values_list("error", flat=True))
            yield Note(_("Part of the run failed and stored nothing. Calculate again."), "bad", sorted(errors))
        if progress.issued:
            yield Note(_("Invoices issued: %(count)s.") % {"count": progress.issued}, "good")
        if progress.changed:
            text = _("Drafts that changed since you saw them, and were not issued: %(count)s.")
            yield Note(text % {"count": progress.changed}, "warn")
        labels = {"draft": _("Ready to issue"), "held": _("On hold"), "issued": _("Issued")}
        amounts = [
            (label, f"{formatting.number(totals[name])} ({formatting.money(totals[f'{name}_gross'])})")
            for name, label in labels.items()
        ]
        yield Facts("", [*amounts, (_("Blocked points"), formatting.number(blocked))])
        yield from self._lists(record, totals, obstacles)

    def _buttons(self, run: BillingRun, totals: dict[str, Any], obstacles: closing.Obstacles) -> Iterable[Button]:
        yield Button(_("Calculate again"), record_url(run, "calculate"), "refresh", primary=bool(obstacles.mended))
        if totals["draft"]:
            yield Button(_("Issue the invoices"), record_url(run, "issue"), "task_alt", primary=True)
        if any(each.cause == Cause.NO_READING for each in obstacles.first) or obstacles.blocked > len(obstacles.first):
            yield Button(_("Estimate missing readings"), record_url(run, "calculate", estimate=1), "query_stats")
        if totals["issued"]:
            if delivery.for_the_post(run.invoices.all()).exists():
                yield Button(_("Print those for the post"), record_url(run, "print", on_paper=1), "print", primary=True)
                yield Button(_("They are in the post"), record_url(run, "mark_posted"), "local_post_office")
            yield Button(_("All invoices as one PDF"), record_url(run, "print"), "print")
        if not (totals["draft"] or totals["held"] or run.closed_at):
            yield Button(_("Close the month"), record_url(run, "close"), "lock", primary=not obstacles.blocked)

    def _lists(self, run: BillingRun, totals: dict[str, Any], obstacles: closing.Obstacles) -> Iterable[Block]:
        if blocked := obstacles.blocked:
            problems = obstacles.first
            yield Grid(
                _("Blocked points"),
                [_("Point"), _("Customer"), _("Cause"), _("What to do")],
                [[link_to(each.point), each.customer.name, say(each.reason), fix_for(each)] for each in problems],
                more_url=url_of(Problem, run=run.pk) if blocked > SHOWN else "",
                note=_("They stop no other invoice. Mend the cause, then calculate again."),
            )
        invoices = run.invoices.order_by("pk")
        if totals["held"]:
            rows = [
                [link_to(each), each.parties["buyer"]["name"], say(each.hold_reason), formatting.money(each.gross)]
                for each in invoices.filter(status="held")[:SHOWN]
            ]
            head, more = (
                [_("Draft"), _("Customer"), _("Cause"), _("Gross")],
                url_of(Invoice, run=run.pk, status__exact="held"),
            )
            yield Grid(_("On hold"), head, rows, 1, more_url=more, note=_("Open a draft to approve it."))
        for status, title in (("draft", _("Ready to issue")), ("issued", _("Issued"))):
            if totals[status]:
                more = url_of(Invoice, run=run.pk, status__exact=status)
                yield invoices_grid(title, invoices.filter(status=status)[:SHOWN], with_customer=True, more_url=more)
        if not (blocked or obstacles.mended or totals["draft"] or totals["held"] or totals["issued"]):
            yield Note(_("No point of this seller is due in this month."))

    @page("start/", permission=ISSUE)
    def start(self, request: HttpRequest) -> HttpResponse:
        sellers = Seller.objects.all()
        only = {"seller": found[0]} if len(found := sellers[:2]) == 1 else {}
        form = StartForm(initial={**only, **request.GET.dict()}, **posted(request))
        about = Note(_("This makes drafts only. You review them before anything is issued."), "plain")
        with asking(request, _("Bill a month"), form, about, submit=_("Calculate"), back=url_of(BillingRun)) as typed:
            run = runs.run_for(typed["seller"], typed["month"])
            background.start(run, runs.RunOptions(estimate=typed["estimate"]), user=request.user)
            return redirect(record_url(run))

    @page("begin/", permission=ISSUE, post_only=True)
    def begin(self, request: HttpRequest) -> HttpResponse:
        """The dashboard's one press. Drafts with nothing in their way lead straight to their review."""
        form = StartForm(request.GET)
        if not form.is_valid():
            return redirect(url_of(BillingRun, "start"))
        run = runs.run_for(form.cleaned_data["seller"], form.cleaned_data["month"])
        background.start(run, runs.RunOptions(), user=request.user)
        totals, progress = run_totals(run), background.progress_of(run)
        is_clean = totals["draft"] and not (
            totals["held"] or progress.is_working or progress.failed or run.problems.exists()
        )
        return redirect(record_url(run, "issue", **HOME) if is_clean else record_url(run))

    @page("<int:pk>/calculate/", permission=ISSUE, post_only=True)
    def calculate(self, request: HttpRequest, run: BillingRun) -> HttpResponse:
        background.start(run, runs.RunOptions(estimate="estimate" in request.GET), user=request.user)
        return redirect(record_url(run))

    @page("<int:pk>/resume/", permission=ISSUE, post_only=True)
    def resume(self, request: HttpRequest, run: BillingRun) -> HttpResponse:
        background.resume(run)
        return redirect(record_url(run))

    @page("<int:pk>/issue/", permission=ISSUE)
    def issue(self, request: HttpRequest, run: BillingRun) -> HttpResponse:
        form = IssueForm(seller_id=run.seller_id, kinds=("invoice", "forecast"), **posted(request))
        about = _("Once issued, invoices can be changed only by a correction.")
        *summary, drafts = invoice_recipients(about, run.invoices.filter(status=Invoice.Status.DRAFT))
        title = f"{_('Issue the invoices')}: {run}"
        with asking(request, title, form, *summary, submit=_("Issue"), after_form=[drafts]) as typed:
            background.start(run, runs.RunOptions(issue_date=typed["issue_date"], reviewed=True), user=request.user)
            progress = background.progress_of(run)
            if progress.is_working or progress.failed or progress.changed or not is_from_dashboard(request):
                return redirect(record_url(run))
            text = _("Invoices issued: %(count)s.") % {"count": progress.issued}
            return done(request, link(url_of(Invoice, run=run.pk), text), record_url(run))

    @page("<int:pk>/print/", permission="view billing.view_invoice")
    def print(self, request: HttpRequest, run: BillingRun) -> HttpResponse:
        on_paper = {"on_paper": 1} if "on_paper" in request.GET else {}
        invoices = delivery.for_the_post(run.invoices.all()) if on_paper else run.invoices.all()
        keys = list(documents.released(invoices).order_by("type", "sequence").values_list("pk", flat=True))
        files = list(bulk.chunks(keys, PDFS_PER_FILE))
        if not files:
            raise Refusal(str(_("No PDF of this run is released yet.")))
        asked = request.GET.get("part", "1" if len(files) == 1 else "")
        if asked not in map(str, range(1, len(files) + 1)):
            rows = [
                [link(record_url(run, "print", part=n, **on_paper), _("Part %(part)s") % {"part": n}), len(part)]
                for n, part in enumerate(files, 1)
            ]
            return show(request, _("All invoices as one PDF"), [Grid("", [_("File"), _("Invoices")], rows, 1)])
        return download(joined_pdfs(files[int(asked) - 1]), f"faktury-{run.seller.mark}-{run.month:%Y-%m}-{asked}.pdf")

    @page("<int:pk>/posted/", permission=ISSUE, post_only=True)
    def mark_posted(self, request: HttpRequest, run: BillingRun) -> HttpResponse:
        count = delivery.mark_posted(delivery.for_the_post(run.invoices.all()), timezone.localdate(), user=request.user)
        return done(request, _("Marked as posted: %(count)s.") % {"count": count}, record_url(run))

    @page("<int:pk>/close/", permission=ISSUE)
    def close(self, request: HttpRequest, run: BillingRun) -> HttpResponse:
        left = {
            _("Blocked points: %(count)s. Their days will be billed with a later month."): run.problems.count(),
            _("Not delivered: %(count)s."): delivery.undelivered(run.invoices.all()).count(),
        }
        blocks = [Note(text % {"count": count}, "warn") for text, count in left.items() if count]
        about = Note(_("A closed month stays closed. What comes later is shown beside it, and settled by corrections."))
        title = _("Close the month: %(run)s") % {"run": run}
        with asking(request, title, StyledForm, about, *blocks, submit=_("Close the month"), back=came_from(request)):
            closing.close(run, user=request.user)
            return done(request, _("The month is closed."), reverse("admin:index"))
