from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Facts, Note, figure, link_to, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.forms import AmountField, PastDayField, StyledForm
from common.admin.pages import asking, done, download, named_in_query, page, posted
from common.admin.transfers import import_view
from common.days import Period
from common.errors import Refusal
from common.importing import exporter
from common.money import total
from common.polish import formatting
from customers.models import Customer
from payments import account_letters, interest_notes, limitation, posting, replacing
from payments.accounts import account_of
from payments.admin import account_page
from payments.excessive_notes import excess_of
from payments.models import EuroRate, LedgerEntry

NOTES = account_page.NOTES
MONEY_OUT = "payments.add_ledgerentry"


class ReasonForm(StyledForm):
    on = PastDayField(label=_("Date"))
    title = forms.CharField(label=_("Reason"), max_length=200)


class AmountForm(ReasonForm):
    amount = AmountField(label=_("Amount"))
    field_order = ["amount"]


class InterestForm(StyledForm):
    paid_only = forms.BooleanField(label=_("Only on debts that are already paid"), required=False)


class CompensationForm(StyledForm):
    debts = forms.TypedMultipleChoiceField(label=_("Late payments"), coerce=int, widget=forms.CheckboxSelectMultiple)


class DayForm(StyledForm):
    last = PastDayField(label=_("As of"))


class PeriodForm(StyledForm):
    first = PastDayField(label=_("From"), initial=lambda: timezone.localdate().replace(month=1, day=1))
    last = PastDayField(label=_("To"))


@admin.register(LedgerEntry)
class LedgerAdmin(PageAdmin):
    list_display = ["date", "customer", "kind", "number", "due_date", "money"]
    list_select_related = ["customer"]
    list_filter = ["kind", seller_filter(LedgerEntry)]
    search_fields = ["number", "customer__search_text"]

    money = column(_("amount"), lambda entry: figure(formatting.signed_money(entry.amount)))

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Import opening balances"), url_of(LedgerEntry, "import_page"), "upload")

    def record_pieces(self, request: HttpRequest, record: LedgerEntry) -> Iterable[Block | Button]:
        if excess := excess_of(record):
            yield account_page.put_right_button(excess)
            yield account_page.excess_warning(excess)
            yield from account_page.excess_working(excess)
        yield Button(_("Account"), account_page.address(record.customer_id), "account_balance_wallet")
        left, is_reversed = self._left(record), LedgerEntry.objects.filter(reverses=record).exists()
        if left:
            yield Button(_("Write off"), record_url(record, "write_off"), "money_off")
        last_day = limitation.last_day(record) if left and record.customer.is_household else None
        if last_day:
            yield Button(_("Sued or acknowledged"), record_url(record, "restart"), "gavel")
        if record.kind in posting.REVERSIBLE and not is_reversed:
            yield Button(_("Reverse"), record_url(record, "cancel"), "undo")
        if is_reversed:
            yield Note(_("This entry is reversed."), "warn")
        facts = [
            (_("Customer"), link_to(record.customer)),
            (_("Kind"), record.get_kind_display()),
            (_("Date"), formatting.day(record.date)),
            (_("Due date"), record.due_date),
            (_("Amount"), formatting.signed_money(record.amount)),
            (_("Left to pay"), left and formatting.money(left)),
            (_("May be demanded until"), last_day),
            (_("Sued or acknowledged"), "; ".join(map(str, record.restarts.all()))),
            (_("Document"), link_to(record.invoice or record.payment)),
            (_("Title"), record.title),
            (_("Who"), record.user),
        ]
        yield Facts("", facts)

    def _left(self, entry: LedgerEntry) -> Any:
        return total(
            debt.left for debt in account_of(entry.customer_id, timezone.localdate()).debts if debt.entry == entry
        )

    @page("account/", permission="view")
    def account(self, request: HttpRequest) -> HttpResponse:
        return account_page.account_view(request, named_in_query(request, Customer, "customer"))

    @page("debtors/", permission="view")
    def debtors(self, request: HttpRequest) -> HttpResponse:
        return account_page.debtors_view(request)

    @page("import/", permission=MONEY_OUT)
    def import_page(self, request: HttpRequest) -> HttpResponse:
        return import_view(
            request, "opening_balances", after=url_of(LedgerEntry), template_url=url_of(LedgerEntry, "import_template")
        )

    @page("import/template/", permission=MONEY_OUT)
    def import_template(self, request: HttpRequest) -> HttpResponse:
        return download(exporter.template("opening_balances"), "opening_balances.xlsx")

    @page("<int:pk>/write-off/", permission=MONEY_OUT)
    def write_off(self, request: HttpRequest, entry: LedgerEntry) -> HttpResponse:
        form = AmountForm(initial={"amount": self._left(entry)}, **posted(request))
        with asking(request, _("Write off: %(what)s") % {"what": entry}, form, submit=_("Write off")) as typed:
            posting.write_off(entry, user=request.user, **typed)
            return redirect(account_page.address(entry.customer_id))

    @page("<int:pk>/restart/", permission=NOTES)
    def restart(self, request: HttpRequest, entry: LedgerEntry) -> HttpResponse:
        about = Note(_("The term of limitation runs anew from an acknowledgement, or from the end of a suit."), "plain")
        with asking(request, f"{_('Sued or acknowledged')}: {entry}", ReasonForm, about) as typed:
            limitation.restart(entry, **typed)
            return redirect(record_url(entry))

    @page("<int:pk>/reverse/", permission=MONEY_OUT)
    def cancel(self, request: HttpRequest, entry: LedgerEntry) -> HttpResponse:
        with asking(request, _("Reverse: %(what)s") % {"what": entry}, ReasonForm, submit=_("Reverse")) as typed:
            posting.reverse(entry, user=request.user, **typed)
            return redirect(account_page.address(entry.customer_id))

    @page("<int:pk>/put-right/", permission=NOTES)
    def put_right(self, request: HttpRequest, entry: LedgerEntry) -> HttpResponse:
        excess, back = replacing.require_excess(entry), account_page.address(entry.customer_id)
        if excess.right_amount:
            outcome = _("It will be reversed, and a new note issued for the right amount.")
        else:
            outcome = _("It will be reversed. Nothing is due, so no new note is issued.")
        steps = [outcome, _("Anything paid on it stays on the account.")]
        if excess.write_offs:
            steps.append(_("What was written off it is reversed too."))
        with asking(
            request,
            account_page.put_right_button(excess).label,
            StyledForm,
            account_page.excess_warning(excess, steps),
            *account_page.excess_working(excess),
            submit=_("Reverse and issue the right note") if excess.right_amount else _("Reverse"),
            carried=[("seen", str(excess.right_amount))],
            back=back,
        ):
            note = replacing.put_right(entry, timezone.localdate(), user=request.user, seen=request.POST.get("seen"))
            if note is None:
                return done(request, _("Note %(number)s is reversed.") % {"number": entry}, back)
            return done(request, _("Issued: %(numbers)s.") % {"numbers": note}, record_url(note.letter))

    @page("refund/", permission=MONEY_OUT)
    def refund(self, request: HttpRequest) -> HttpResponse:
        customer = named_in_query(request, Customer, "customer")
        back = account_page.address(customer.pk)
        form = AmountForm(
            initial={"amount": account_of(customer.pk, timezone.localdate()).credit, "title": "Zwrot nadpłaty"},
            **posted(request),
        )
        about = Note(_("This records a transfer that you make in the bank."), "plain")
        with asking(request, _("Refund the overpayment"), form, about, back=back) as typed:
            posting.refund(customer, user=request.user, **typed)
            return redirect(back)

    @page("interest/", permission=NOTES)
    def interest(self, request: HttpRequest) -> HttpResponse:
        customer, today = named_in_query(request, Customer, "customer"), timezone.localdate()
        working = account_page.interest_blocks(interest_notes.accrued_of(customer, today))
        with asking(
            request,
            _("Interest note"),
            InterestForm,
            *working,
            submit=_("Issue"),
            back=account_page.address(customer.pk),
        ) as typed:
            note = interest_notes.issue_interest_note(customer, today, user=request.user, **typed)
            return done(request, _("Issued: %(numbers)s.") % {"numbers": note}, record_url(note.letter))

    @page("compensation/", permission=NOTES)
    def compensation(self, request: HttpRequest) -> HttpResponse:
        customer, today = named_in_query(request, Customer, "customer"), timezone.localdate()
        form, possible = CompensationForm(**posted(request)), interest_notes.compensations_of(customer, today)
        form.fields["debts"].choices = [  # type: ignore[attr-defined]
            (
                each.debt.entry.pk,
                f"{each.debt.entry}: {each.euro} EUR × {formatting.number(each.rate) if each.rate else '?'} "
                f"({formatting.day(each.rate_day)})",
            )
            for each in possible
        ]
        days = sorted({formatting.day(each.rate_day) for each in possible if each.rate is None})
        buttons = [
            Button(_("Euro rate of %(day)s") % {"day": day}, url_of(EuroRate, "add", date=day), "euro") for day in days
        ]
        back = account_page.address(customer.pk)
        with asking(request, _("Recovery compensation"), form, buttons=buttons, submit=_("Issue"), back=back) as typed:
            note = interest_notes.issue_compensation(customer, set(typed["debts"]), today, user=request.user)
            return done(request, _("Issued: %(numbers)s.") % {"numbers": note}, record_url(note.letter))

    @page("account-letter/", permission="letters.add_letter")
    def account_summary(self, request: HttpRequest) -> HttpResponse:
        customer, is_confirmation = named_in_query(request, Customer, "customer"), "confirmation" in request.GET
        form = (DayForm if is_confirmation else PeriodForm)(**posted(request))
        title = _("Balance confirmation") if is_confirmation else _("Statement of account")
        with asking(
            request, title, form, submit=_("Write the letter"), back=account_page.address(customer.pk)
        ) as typed:
            today = timezone.localdate()
            if is_confirmation:
                return redirect(
                    record_url(account_letters.balance_confirmation(customer, typed["last"], today, user=request.user))
                )
            if typed["last"] < typed["first"]:
                raise Refusal(str(_("The end is before the start.")))
            return redirect(
                record_url(account_letters.statement_of_account(customer, Period(**typed), today, user=request.user))
            )
