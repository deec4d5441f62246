from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from billing.analysis.statistics import use_by_month
from billing.documents import papers
from billing.models import BilledPeriod
from billing.printing import documents
from billing.printing.workbook import workbook_of
from common.admin.charts import bar_chart
from common.admin.pages import download, posted
from common.money import total
from common.printing.letterhead import letterhead
from complaints import cases
from complaints.attachments import as_download
from complaints.models import Attachment
from customers.models import Customer, Reading
from letters import writing
from payments.accounts import account_of
from payments.standing import standings
from portal import signing_in
from portal.access import for_customers, for_visitors
from portal.forms import CaseForm, EmailForm, MessageForm, ReadingForm
from tariffs.models import Seller

INVOICES_PER_PAGE = 12


def _page(request: HttpRequest, name: str, whose: Customer | Seller, **context: Any) -> HttpResponse:
    customer, seller = (whose, whose.seller) if isinstance(whose, Customer) else (None, whose)
    logo = letterhead({"logo": seller.logo.name})["logo"]
    return render(
        request,
        f"portal/{name}.html",
        {"customer": customer, "seller": seller, "mark": seller.mark.lower(), "logo": logo, **context},
    )


def _go(seller: Seller, name: str, *arguments: Any) -> HttpResponse:
    return redirect(f"portal:{name}", seller.mark.lower(), *arguments)


@for_visitors
def sign_in(request: HttpRequest, seller: Seller) -> HttpResponse:
    form = EmailForm(**posted(request))
    if form.is_valid():
        signing_in.send_links(seller, form.cleaned_data["email"], timezone.now())
        return _page(request, "link_sent", seller, minutes=signing_in.LINK_MINUTES)
    return _page(request, "sign_in", seller, form=form)


@for_visitors
def enter(request: HttpRequest, seller: Seller, token: str) -> HttpResponse:
    """Only a press of the button uses the link: mail filters open links to look at them."""
    if request.method != "POST":
        return _page(request, "enter", seller)
    if signing_in.use_link(request, seller, token, timezone.now()):
        return _go(seller, "home")
    messages.error(request, _("This link was already used, or has expired. Ask for a new one."))
    return _go(seller, "sign_in")


@require_POST
def sign_out(request: HttpRequest, mark: str) -> HttpResponse:
    request.session.pop(signing_in.SESSION_KEY, None)
    return redirect("portal:sign_in", mark)


@for_customers
def home(request: HttpRequest, customer: Customer) -> HttpResponse:
    invoices = Paginator(documents.released(customer.invoices.all()), INVOICES_PER_PAGE).get_page(
        request.GET.get("page")
    )
    chart = bar_chart(_("Use by month"), use_by_month(invoice__customer=customer), "kWh")
    today = timezone.localdate()
    account, paid = account_of(customer.pk, today), standings(list(invoices), today)
    money = {
        "balance": account.balance,
        "credit": account.credit,
        "overdue": total(debt.left for debt in account.overdue),
    }
    rows = [(invoice, paid[invoice.pk]) for invoice in invoices]
    return _page(request, "home", customer, invoices=invoices, rows=rows, chart=chart.data, **money)


@for_customers
def invoice_pdf(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    invoice = get_object_or_404(documents.released(customer.invoices.all()), pk=pk)
    return download(documents.pdf_of(invoice), f"{invoice.file_stem}.pdf")


@for_customers
def invoice_workbook(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    invoice = get_object_or_404(documents.released(customer.invoices.all()), pk=pk)
    return download(workbook_of(papers.load([invoice])[0]), f"{invoice.file_stem}.xlsx")


@for_customers
def readings(request: HttpRequest, customer: Customer) -> HttpResponse:
    form = ReadingForm(customer, **posted(request))
    if form.is_valid() and form.save():
        messages.success(request, _("Thank you. We will check the reading."))
        return _go(customer.seller, "readings")
    own = Reading.objects.filter(meter__point__in=customer.contracts.values("point"))  # the scope keeps to their days
    others = BilledPeriod._base_manager.filter(
        point=OuterRef("meter__point"), is_void=False, last_day__gt=OuterRef("date")
    )
    own = own.exclude(Exists(others.filter(contract__customer=customer).exclude(invoice__customer=customer)))
    latest = own.filter(hold__in=["", Reading.Hold.SENT]).select_related("meter")[:12]
    return _page(request, "readings", customer, form=form, readings=latest)


@for_customers
def case_list(request: HttpRequest, customer: Customer) -> HttpResponse:
    return _page(request, "cases", customer, cases=_own_cases(customer)[:100])


def _own_cases(customer: Customer) -> Any:
    return customer.complaints.exclude(channel="own", answered_on=None)


@for_customers
def new_case(request: HttpRequest, customer: Customer) -> HttpResponse:
    form = CaseForm(customer, **posted(request))
    if form.is_valid():
        case = cases.open_case(form.instance, user=None, files=form.cleaned_data["files"])
        messages.success(request, _("The case is logged as %(code)s.") % {"code": case.code})
        return _go(customer.seller, "case", case.pk)
    return _page(request, "new_case", customer, form=form)


@for_customers
def case(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    own, form = get_object_or_404(_own_cases(customer), pk=pk), MessageForm(**posted(request))
    if not own.answered_on and form.is_valid():
        with transaction.atomic():
            cases.log(own, None, user=None, by_customer=True, is_public=True, **form.cleaned_data)
        return _go(customer.seller, "case", own.pk)
    events = own.events.filter(is_public=True).select_related("letter").prefetch_related("attachments")
    return _page(request, "case", customer, case=own, events=events, form=form)


@for_customers
def attachment(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    return as_download(get_object_or_404(Attachment, pk=pk, event__case__customer=customer, event__is_public=True))


@for_customers
def letter_pdf(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    letter = get_object_or_404(customer.letters, pk=pk)
    return download(writing.pdf_of(letter), letter.file_name)
