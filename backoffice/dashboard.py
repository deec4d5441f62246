from collections.abc import Iterator
from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from backoffice.files import pages as files
from backoffice.month_end import MonthEnd, Step, missing_calorific, month_end_of, open_month
from billing.admin.proofs import standing_of_books
from billing.analysis.statistics import sales_by_month
from billing.corrections import upgrading
from billing.models import BillingRun, Fix, Invoice
from common.admin.blocks import Block, Button, Note, Partial, record_url, url_of
from common.admin.charts import bar_chart
from common.admin.pages import HOME, allowed, show
from common.days import add_months
from common.polish import formatting
from common.tables import cells
from complaints.digest import NOTICE
from complaints.models import Complaint
from customers.contracts.gaps import FINAL_BILL_WITHIN, RECENT, about_to_end, awaits_final_bill, vacancies
from customers.models import Contract, Customer, Point, Reading
from einvoices.credentials import end_soon
from einvoices.deadlines import next_deadline, overdue_outside
from einvoices.models import Connection, Filing
from letters.models import Mail, Pause
from payments.collecting import complaint_about
from payments.debtors import total_overdue
from payments.models import ExcessiveNote, LedgerEntry, Payment, Statement, Suspension
from payments.statements.gaps import after_gaps
from reports.models import HandedOver
from tariffs.models import CalorificValue, Seller, TariffGroup, TariffVersion


def dashboard(request: HttpRequest) -> HttpResponse:
    if not request.user.has_perm("billing.view_invoice"):
        return show(request, _("Dashboard"), [Note(_("Your account has no role yet. Ask an administrator for one."))])
    today, sellers = timezone.localdate(), list(Seller.objects.all())
    blocks: list[Block] = []
    if not Invoice.objects.filter(seller__in=sellers, status=Invoice.Status.ISSUED).exists():
        blocks.append(Partial("admin/first_steps.html", {"steps": list(_first_steps(request, sellers, today))}))
    else:
        blocks.append(standing_of_books(timezone.now()))
    if request.user.has_perm(files.CLERK):
        blocks.append(Partial("admin/drop.html"))
    for seller in sellers:
        if Contract.objects.filter(customer__seller=seller).exists():
            month = _asked_month(request, seller) or open_month(seller, today)
            end = month_end_of(seller, month)
            blocks.append(
                Partial("admin/month_end.html", {**_actions(request, end), **_neighbours(seller, month, today)})
            )
    blocks.append(Partial("admin/attention.html", {"tiles": [item for item in _attention(request, today) if item[1]]}))
    blocks.append(Partial("admin/side_by_side.html", {"blocks": _charts(sellers, today)}))
    buttons = [
        Button(_("New customer"), url_of(Customer, "new"), "add"),
        Button(_("Add a reading"), url_of(Reading, "add", **HOME), "speed"),
        Button(_("Match payments"), url_of(Payment, "match"), "join"),
        Button(_("Moving in"), reverse("admin:files_move_in"), "move_to_inbox"),
    ]
    return show(request, _("Dashboard"), blocks, buttons=buttons if sellers else buttons[-1:])


def _actions(request: HttpRequest, end: MonthEnd) -> dict[str, Any]:
    def links(*pairs: tuple[Any, str]) -> list[Button]:
        return allowed(request, [Button(label, url) for label, url in pairs if url])

    steps = [(step, links((step.action, step.url), (step.other_action, step.other_url))) for step in end.steps]
    return {"end": end, "steps": steps, "closing": links((_("Close the month"), end.close_url))}


def _asked_month(request: HttpRequest, seller: Seller) -> date | None:
    try:
        return cells.month(request.GET["month"]) if request.GET.get("seller") == str(seller.pk) else None
    except (KeyError, ValueError):
        return None


def _neighbours(seller: Seller, month: date, today: date) -> dict[str, str]:
    months = {"earlier": add_months(month, -1), "later": add_months(month, 1)}
    return {name: f"?seller={seller.pk}&month={day:%Y-%m}" for name, day in months.items() if day <= today}


def _first_steps(request: HttpRequest, sellers: list[Seller], today: date) -> Iterator[tuple[Step, list[Button]]]:
    path: list[tuple[Any, str, str, str]] = [
        (Seller, "add", _("Add the seller"), _("Its name, NIP and bank account go on every invoice.")),
        (TariffVersion, "new", _("Enter the prices"), _("Your own price list, a tariff file, or a built-in tariff.")),
        (Point, "new", _("Add a customer"), _("With the contract, the point, its meter and a reading, on one page.")),
        (Reading, "add", _("Enter a reading"), _("From the end of the month to be billed.")),
        (CalorificValue, "add", _("Enter the calorific value"), _("For the point's area and that month.")),
        (BillingRun, "begin", _("Bill the month"), _("Review the draft, issue it, and download the PDF.")),
    ]
    # Steps that are open whatever is stored, with their forms' values.
    asked: dict[Any, dict[str, str]] = {BillingRun: {}}
    if supplier := next((each for each in sellers if Contract.objects.filter(customer__seller=each).exists()), None):
        asked[BillingRun] = {"seller": str(supplier.pk), "month": formatting.month(open_month(supplier, today))}
    if missing := [each for seller in sellers for each in missing_calorific(seller, open_month(seller, today))]:
        area, month = min(missing)
        asked[CalorificValue] = {"area": area, "month": formatting.month(month)}
    # Where a step was begun and left, the guide goes on from there.
    begun: dict[Any, Any] = {
        TariffVersion: TariffVersion.objects.filter(groups=None).first(),
        Reading: Point.objects.filter(meters=None).first(),
    }
    is_next = True
    for model, page, title, text in path:
        if model not in asked and (TariffGroup if model is TariffVersion else model).objects.exists():
            yield Step(title, "done", text), []
        else:
            url = url_of(Customer if model is Point else model, page, **asked.get(model, {}), **HOME)
            url = record_url(record) if (record := begun.get(model)) else url
            buttons = allowed(request, [Button(_("Begin"), url, primary=True)]) if is_next else []
            yield Step(title, "todo" if is_next else "later", text), buttons
            is_next = False


def _attention(request: HttpRequest, today: date) -> Iterator[tuple[Any, Any, str, str]]:
    """A label, a figure, a link and a tone for each thing that waits on someone. An empty figure hides it."""

    def shown(found: int) -> str:
        return formatting.number(found) if found else ""

    def count(queryset: Any) -> str:
        return shown(queryset.order_by().count())

    yield _("Held readings"), count(Reading.objects.exclude(hold="")), url_of(Reading, state="held"), "warn"
    ending_soon = Contract.objects.filter(about_to_end(today))
    yield _("Contracts about to end"), count(ending_soon), url_of(Contract, state="ending"), "warn"
    if end := Contract.objects.filter(awaits_final_bill(today)).aggregate(first=Min("end_date"))["first"]:
        due, final = end + FINAL_BILL_WITHIN, url_of(Contract, state="final")
        yield _("A household's final bill is due"), formatting.day(due), final, "bad" if due <= today else "warn"
    yield _("Vacant points with use"), shown(len(vacancies(since=today - RECENT))), url_of(Contract, "vacant"), "warn"
    yield _("Corrections to issue"), count(Fix.objects.all()), url_of(Fix), "warn"
    inherited = upgrading.waiting(Fix.objects.all())
    yield _("To decide after the upgrade"), count(inherited), url_of(Fix, origin="upgrade"), "warn"
    outdated = HandedOver.objects.filter(is_outdated=True).values("seller", "month").distinct()
    yield _("Months to send to the accountant again"), count(outdated), url_of(HandedOver, is_outdated__exact=1), "warn"
    filings = Filing.objects.all()
    yield _("Rejected by KSeF"), count(filings.filter(state="rejected")), url_of(Filing, state__exact="rejected"), "bad"
    yield _("Invoices not in KSeF"), count(overdue_outside(filings)), url_of(Filing, state__exact="outside"), "warn"
    if due := next_deadline(filings):
        yield _("Due in KSeF"), formatting.day(due), url_of(Filing), "bad" if due <= today else "warn"
    connections = list(Connection.objects.all())
    yield _("Trouble with KSeF"), shown(sum(bool(each.problem) for each in connections)), url_of(Filing), "bad"
    ending = sum(end_soon(each, today) for each in connections)
    yield _("KSeF certificates or tokens to renew"), shown(ending), url_of(Connection), "warn"
    cases, open_cases = Complaint.objects.filter(answered_on=None), url_of(Complaint, state="open")
    yield _("Cases past their deadline"), count(cases.filter(deadline__lt=today)), open_cases, "bad"
    soon = cases.filter(deadline__range=(today, today + NOTICE))
    yield _("Cases due within 3 days"), count(soon), open_cases, "warn"
    yield _("Cases with no owner"), count(cases.filter(owner=None)), f"{open_cases}&whose=nobody", "warn"
    yield _("Payments to match"), count(Payment.objects.filter(state="unmatched")), url_of(Payment, "match"), "warn"
    recent = Statement.objects.filter(closed_on__gte=add_months(today, -3))
    yield _("Gaps between bank statements"), count(after_gaps(recent)), url_of(Statement), "warn"
    overdue = total_overdue(today, request.user)
    yield _("Overdue"), overdue and formatting.money(overdue), url_of(LedgerEntry, "debtors"), "bad"
    yield _("Notes that are too high"), count(ExcessiveNote.objects.all()), url_of(ExcessiveNote), "warn"
    suspensions = Suspension.objects.filter(ended_on=None).exclude(contract__end_date__lt=today)
    yield _("Suspensions"), count(suspensions), url_of(Suspension), "bad"
    cut_off = suspensions.filter(contract__customer__complaints__about_cut_off=True).distinct()
    to_resume = sum(bool(complaint_about(each, today)) for each in cut_off)
    yield _("To resume after a complaint"), shown(to_resume), url_of(Suspension), "bad"
    yield _("Mail that needs a look"), count(Mail.objects.filter(state__in=Mail.STUCK)), url_of(Mail), "bad"
    if Pause.objects.exists():
        yield _("Mail is paused"), count(Mail.objects.filter(state="waiting")), url_of(Mail), "bad"
    if not settings.SENDS_MAIL:
        yield _("Mail waiting: no server is set up"), count(Mail.objects.filter(state="waiting")), url_of(Mail), "warn"


def _charts(sellers: list[Seller], today: date) -> list[Block]:
    months = sales_by_month(sellers)
    if not months:
        return []
    return [
        bar_chart(_("Use billed, by month"), {month: kwh for month, (kwh, _net) in months.items()}, "kWh"),
        bar_chart(_("Net sales, by month"), {month: net for month, (_kwh, net) in months.items()}, "zł"),
    ]
