"""Runs, and the documents that they make."""

from collections import Counter
from datetime import date
from typing import Annotated, Any, Literal

from django.db.models import Count
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Path, Router, Schema
from pydantic import Field

from api import errors
from api.access import require
from api.errors import Refused
from api.values import Code, Day, Key, Strict
from billing import runs
from billing.documents import numbering
from billing.models import BillingRun, Invoice
from billing.printing import documents
from billing.runs import background
from common.admin.pages import download
from common.errors import Refusal
from common.importing.resource import not_found
from common.polish.wording import say
from einvoices.models import Filing
from tariffs.models import Seller

BLOCKED_LISTED = 1000
VIEW = "billing.view_invoice"

router = Router(tags=["billing"])


class Order(Strict):
    seller: Code
    month: Annotated[str, Field(pattern=r"^(199\d|20\d\d)-(0[1-9]|1[0-2])$", examples=["2026-01"])]
    issue: bool = False
    issue_date: Day | None = None
    estimate: bool = False
    accept_warnings: bool = False


class BlockedPoint(Schema):
    point: str | None
    customer: str
    cause: str
    message: str


class Run(Schema):
    """The counts are of the whole month. `blocked` lists up to 1000 of `blocked_count`."""

    id: int
    seller: str
    month: str
    state: Literal["working", "done", "failed"]
    percent: int
    issued: int
    drafts: int
    held: int
    blocked_count: int
    blocked: list[BlockedPoint]
    errors: list[str]


def seller_named(code: str) -> Seller:
    if seller := Seller.objects.filter(code=code).first():
        return seller
    raise Refused(422, not_found(Seller._meta.verbose_name, code), column="seller")


def _state(run: BillingRun) -> dict[str, Any]:
    progress = background.progress_of(run)
    counts = Counter(dict(run.invoices.order_by().values_list("status").annotate(Count("pk"))))
    problems = run.problems.values_list("point__code", "customer__code", "cause", "reason")[:BLOCKED_LISTED]
    return {
        "id": run.pk,
        "seller": run.seller.code,
        "month": f"{run.month:%Y-%m}",
        "state": "working" if progress.is_working else "failed" if progress.failed else "done",
        "percent": progress.percent if progress.parts else 100,
        "issued": counts["issued"],
        "drafts": counts["draft"],
        "held": counts["held"],
        "blocked_count": run.problems.count(),
        "blocked": [
            {"point": point, "customer": customer, "cause": cause, "message": say(reason)}
            for point, customer, cause, reason in problems
        ],
        "errors": sorted(set(run.parts.exclude(error="").values_list("error", flat=True))),
    }


@router.post("runs/", response={202: Run, **errors.answers(409)}, url_name="runs")
def start_run(request: HttpRequest, asked: Order) -> HttpResponse:
    """A seller's month has one run. Asking again bills only what is not billed yet."""
    require(request, "billing.issue_invoices")
    seller, month, today = seller_named(asked.seller), date.fromisoformat(f"{asked.month}-01"), timezone.localdate()
    if month > today:
        raise Refused(422, _("This month is still to come."), column="month")
    day = (asked.issue_date or today) if asked.issue else None
    if day:
        numbering.check_issue_date(day, today=today)
    run = runs.run_for(seller, month)
    order = runs.RunOptions(estimate=asked.estimate, accept_warnings=asked.accept_warnings, issue_date=day)
    try:
        background.start(run, order, user=request.user)
    except Refusal as refusal:
        if any(each != order.to_json() for each in run.parts.values_list("order", flat=True)):
            raise Refused(409, str(refusal)) from refusal
    return JsonResponse(_state(run), status=202)


@router.get("runs/{id}/", response={200: Run, **errors.answers(404)}, url_name="run")
def read_run(request: HttpRequest, id: Path[Key]) -> dict[str, Any]:
    require(request, VIEW)
    return _state(get_object_or_404(BillingRun, pk=id))


def _file(media_type: str) -> dict[str, Any]:
    content = {media_type: {"schema": {"type": "string", "format": "binary"}}}
    return {
        "response": errors.answers(404),
        "openapi_extra": {"responses": {200: {"description": "The file", "content": content}}},
    }


@router.get("invoices/{id}/pdf", url_name="invoice_pdf", **_file("application/pdf"))
def invoice_pdf(request: HttpRequest, id: Path[Key]) -> HttpResponse:
    """A draft's is marked as one. That of an invoice which waits for KSeF is refused."""
    require(request, VIEW)
    invoice = get_object_or_404(Invoice, pk=id)
    return download(documents.pdf_of(invoice), f"{invoice.file_stem}.pdf")


@router.get("invoices/{id}/xml", url_name="invoice_xml", **_file("application/xml"))
def invoice_xml(request: HttpRequest, id: Path[Key]) -> HttpResponse:
    """FA(3). A draft has none."""
    require(request, VIEW)
    filing = get_object_or_404(Filing, pk=id)
    return download(filing.xml.content, f"{filing.invoice.file_stem}.xml")
