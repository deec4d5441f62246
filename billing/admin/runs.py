from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing import runs
from billing.admin.invoices import ISSUE
from billing.admin.showing import IssueForm, invoices_grid
from billing.documents.issuing import print_soon
from billing.models import BillingRun, Fix, Invoice, InvoiceFile, Problem
from billing.printing import documents
from billing.rating.blocked import Cause
from billing.runs import background, monthly
from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Facts, Grid, Note, Partial, link, link_to, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.forms import MonthField, StyledForm
from common.admin.pages import asking, download, page, posted, show
from common.days import add_months, month_of
from common.db import bulk
from common.errors import Refusal
from common.money import ZERO
from common.polish import formatting
from common.polish.wording import say
from common.printing import pdf
from customers.models import Estimate, Meter, Reading
from letters.models import Mail
from tariffs.models import CalorificValue, IndexValue, Seller, TariffVersion, VatRate

SHOWN = 25
PDFS_PER_FILE = 500
PDFS_MADE_WHILE_WAITING = 100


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
        totals, blocked = run_totals(record), record.problems.count()
        yield from self._buttons(record, totals, blocked)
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
        yield from self._lists(record, totals, blocked)

    def _buttons(self, run: BillingRun, totals: dict[str, Any], blocked: int) -> Iterable[Button]:
        if totals["draft"]:
            yield Button(_("Issue the invoices"), record_url(run, "issue"), "task_alt", primary=True)
        yield Button(_("Calculate again"), record_url(run, "calculate"), "refresh")
        if blocked and run.problems.filter(cause=Cause.NO_READING).exists():
            yield Button(_("Estimate missing readings"), record_url(run, "calculate", estimate=1), "query_stats")
        if totals["issued"]:
            yield Button(_("All invoices as one PDF"), record_url(run, "print"), "print", primary=not totals["draft"])
            if Mail.objects.filter(run_id=run.pk).exists():
                yield Button(_("Only those not e-mailed"), record_url(run, "print", on_paper=1), "print")

    def _lists(self, run: BillingRun, totals: dict[str, Any], blocked: int) -> Iterable[Block]:
        if blocked:
            problems = run.problems.select_related("point", "customer")[:SHOWN]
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
        if not (blocked or totals["draft"] or totals["held"] or totals["issued"]):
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
        totals = run_totals(run)
        about = _("Invoices to issue: %(count)s, for %(amount)s. Once issued they can be changed only by a correction.")
        note = Note(about % {"count": totals["draft"], "amount": formatting.money(totals["draft_gross"])})
        with asking(request, _("Issue the invoices"), form, note, submit=_("Issue")) as typed:
            background.start(run, runs.RunOptions(issue_date=typed["issue_date"], reviewed=True), user=request.user)
            return redirect(record_url(run))

    @page("<int:pk>/print/", permission="view billing.view_invoice")
    def print(self, request: HttpRequest, run: BillingRun) -> HttpResponse:
        on_paper = {"on_paper": 1} if "on_paper" in request.GET else {}
        invoices = run.invoices.filter(parties__by_email=False) if on_paper else run.invoices.all()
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
        part = files[int(asked) - 1]
        missing = documents.unprinted().filter(pk__in=part).count()
        if missing > PDFS_MADE_WHILE_WAITING:
            print_soon()
            raise Refusal(_("PDFs still being made: %(count)s. Try again in a moment.") % {"count": missing})
        documents.make_pdfs(part)
        stored = InvoiceFile.objects.in_bulk(part)
        return download(
            pdf.joined(documents.read(stored[key]) for key in part),
            f"faktury-{run.seller.mark}-{run.month:%Y-%m}-{asked}.pdf",
        )
