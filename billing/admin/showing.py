"""Invoices on screen: one in full, a list of them, and a preview that can be issued."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from django import forms
from django.db.models import Count, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.documents import numbering
from billing.documents.issuing import print_soon
from billing.documents.papers import InvoiceDocument
from billing.models import Invoice, InvoiceFile
from billing.printing import documents, layout
from billing.runs import on_demand
from common.admin import in_bulk
from common.admin.blocks import Block, Grid, Note, Partial, badge, link_to, record_url, url_of
from common.admin.forms import PastDayField, StyledForm
from common.admin.pages import asking, attempt, done, key_in_query, posted, show
from common.errors import Refusal
from common.money import ZERO
from common.polish import formatting
from common.polish.wording import say
from common.printing import pdf
from customers.models import Customer, Point

TONES = {"draft": "info", "held": "warn", "issued": "good"}
DAYS_BACK_UNASKED = 7
PDFS_PER_FILE = 500
PDFS_MADE_WHILE_WAITING = 100

Maker = Callable[[dict[str, Any]], list[InvoiceDocument]]


class IssueForm(StyledForm):
    """An issue cannot be undone, so a date long past, or before the last in its series, must be confirmed."""

    issue_date = PastDayField(label=_("Issue date"))
    backdated = forms.BooleanField(label=_("I do mean this earlier date"), required=False)

    def __init__(self, *args: Any, seller_id: int = 0, kinds: Iterable[str] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._confirmation, self._series = self.fields.pop("backdated"), ([seller_id], kinds)

    def clean(self) -> None:
        if not (day := self.cleaned_data.get("issue_date")):
            return
        doubts = list(numbering.dated_later(*self._series, day))
        if (days := (timezone.localdate() - day).days) > DAYS_BACK_UNASKED:
            text = _("That was %(days)s days ago. The term of payment, the tax month and KSeF's deadline follow it.")
            doubts.append(text % {"days": days})
        if doubts:
            self.fields["backdated"] = self._confirmation
            if not self.data.get("backdated"):
                self.add_error("issue_date", forms.ValidationError(doubts))


def status_of(invoice: Invoice) -> Any:
    return badge(invoice.get_status_display(), TONES[invoice.status])


def paper_block(paper: InvoiceDocument, *, titled: bool = False) -> Block:
    title = f"{layout.title_of(paper.invoice)}, {formatting.period(paper.invoice.period)}" if titled else ""
    tables = {"sections": layout.sections_of(paper), "other_tables": layout.other_tables(paper)}
    return Partial("billing/paper.html", {"title": title, "invoice": paper.invoice, **tables})


def invoices_grid(title: Any, invoices: Iterable[Invoice], *, with_customer: bool = False, **options: Any) -> Grid:
    rows = []
    for each in invoices:
        what = each.parties["buyer"]["name"] if with_customer else each.get_type_display()
        rows.append(
            [link_to(each), what, formatting.period(each.period), status_of(each), formatting.money(each.gross)]
        )
    head = [_("Number"), _("Customer") if with_customer else _("Type"), _("Period"), _("State"), _("Gross")]
    return Grid(title, head, rows, 1, **options)


def invoice_recipients(text: Any, invoices: QuerySet[Invoice]) -> list[Block]:
    sums = invoices.order_by().aggregate(count=Count("pk"), amount=Sum("gross", default=ZERO))
    first = invoices.order_by("pk")[: in_bulk.NAMED]
    rows = [(each.parties["buyer"]["name"], link_to(each), each.gross) for each in first]
    agreed = Customer.objects.filter(email_invoices=True).values("pk")
    return in_bulk.recipients(text, rows, mailed=invoices.filter(customer__in=agreed).count(), **sums)


def require_pdfs(keys: Sequence[int]) -> None:
    if (missing := documents.unprinted().filter(pk__in=keys).count()) > PDFS_MADE_WHILE_WAITING:
        print_soon()
        raise Refusal(_("PDFs still being made: %(count)s. Try again in a moment.") % {"count": missing})
    documents.make_pdfs(keys)


def joined_pdfs(keys: Sequence[int]) -> bytes:
    require_pdfs(keys)
    stored = InvoiceFile.objects.in_bulk(keys)
    return pdf.joined(documents.read(stored[key]) for key in keys)


def preview_and_issue(
    request: HttpRequest, title: Any, about: Any, customer: Customer, form: Any, make: Maker
) -> HttpResponse:
    """The form, then exactly what would be issued, then the issue. `form` is a class, or bound to any POST."""
    form = form(**posted(request)) if isinstance(form, type) else form

    def issue(issuing: IssueForm) -> HttpResponse:
        day, seen = issuing.cleaned_data["issue_date"], request.POST["seen"]
        made = on_demand.issue_now(customer, lambda: make(form.cleaned_data), day, user=request.user, seen=seen)
        numbers = ", ".join(str(paper.invoice) for paper in made)
        return done(request, _("Issued: %(numbers)s.") % {"numbers": numbers}, record_url(made[-1].invoice))

    def preview() -> HttpResponse:
        made = make(form.cleaned_data)
        kinds = {paper.invoice.type for paper in made}
        issuing = IssueForm(request.POST if "seen" in request.POST else None, seller_id=customer.seller_id, kinds=kinds)
        if response := attempt(issuing, lambda: issue(issuing)):
            return response
        carried = [(name, request.POST[name]) for name in form.fields if name in request.POST]
        carried.append(("seen", on_demand.fingerprint(made)))
        blocks, back = preview_of(made), request.get_full_path()
        return show(request, title, blocks, form=issuing, submit=_("Issue"), carried=carried, back=back)

    back = url_of(Point, "change", key) if (key := key_in_query(request, "point")) else "../change/"
    with asking(request, title, form, Note(about, "plain"), submit=_("Preview"), back=back):
        return preview()


def preview_of(made: Sequence[InvoiceDocument]) -> list[Block]:
    doubts = [Note(say(paper.invoice.hold_reason), "warn") for paper in made if paper.invoice.hold_reason]
    return [
        Note(_("This is a preview. Nothing is issued yet.")),
        *doubts,
        *(paper_block(each, titled=True) for each in made),
    ]
