from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextInputWidget

from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Facts, Grid, Note, Partial, badge, figure, link_to, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.forms import AmountField, StyledForm, UploadField
from common.admin.pages import asking, done, go_back, page, posted, show
from common.admin.transfers import TransferAdmin
from common.errors import Refusal
from common.money import total
from common.polish import formatting
from common.polish.identifiers import spaced_account
from common.polish.text import fold
from common.polish.wording import say
from common.tables.limits import MAX_FILE_MB
from payments import booking, matching
from payments.models import LedgerEntry, Payment, Statement
from payments.statements import gaps
from payments.statements.importing import import_statement
from tariffs.models import Seller

TONES = {"unmatched": "warn", "matched": "good", "ignored": "", "reversed": "bad", "duplicate": ""}
MATCHED_AT_ONCE = 20
SPLIT_ROWS = 6
WHOSE = _("Document number, customer code, NIP or name")


class StatementForm(StyledForm):
    seller = forms.ModelChoiceField(Seller.objects.all(), label=_("Seller"))
    file = UploadField(
        label=_("File"),
        max_mb=MAX_FILE_MB,
        help_text=_("MT940, MT942, or camt.052, 053 or 054. A payment is booked once, however often it is imported."),
    )


class SplitForm(StyledForm):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for row in range(SPLIT_ROWS):
            self.fields[f"whose{row}"] = forms.CharField(label=WHOSE, required=False, widget=UnfoldAdminTextInputWidget)
            self.fields[f"amount{row}"] = AmountField(label=_("Amount"), required=False)

    def parts(self, payment: Payment) -> list[booking.Part]:
        """One row may leave its amount empty, and takes the rest."""
        rows = [(self.cleaned_data[f"whose{row}"], self.cleaned_data[f"amount{row}"]) for row in range(SPLIT_ROWS)]
        rest = payment.amount - total(amount for _whose, amount in rows if amount is not None)
        return [
            part_for(payment, whose, rest if amount is None else amount) for whose, amount in rows if whose or amount
        ]


def part_for(payment: Payment, typed: str, amount: Any) -> booking.Part:
    debts = LedgerEntry.objects.filter(
        customer__seller=payment.seller, number__in=[typed, typed.upper()], amount__gt=0
    ).exclude(kind=LedgerEntry.Kind.REVERSAL)
    if typed and len(found := debts[:2]) == 1:
        return booking.Part(found[0].customer_id, amount, found[0].pk)
    by_name = Q(*(Q(search_text__contains=word) for word in fold(typed).split()))
    for condition in (Q(code__iexact=typed), Q(nip=typed.replace("-", "")), by_name) if typed else ():
        if len(customers := payment.seller.customers.filter(condition)[:2]) == 1:
            return booking.Part(customers[0].pk, amount)
    raise Refusal(_("“%(typed)s” is not exactly one document or customer of this seller.") % {"typed": typed})


@admin.register(Payment)
class PaymentAdmin(PageAdmin, TransferAdmin):
    import_kind = "payments"
    list_display = ["date", "payer", "title", "shown_state", "money"]
    list_select_related = ["customer"]
    list_filter = ["state", seller_filter(Payment)]
    search_fields = ["title", "sender", "customer__search_text"]

    payer = column(_("customer"), lambda payment: payment.customer.name if payment.customer else payment.sender)
    shown_state = column(_("state"), lambda payment: badge(payment.get_state_display(), TONES[payment.state]))
    money = column(_("amount"), lambda payment: figure(formatting.money(payment.amount)), order="amount")

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Import a bank statement"), url_of(Payment, "bank_file"), "account_balance", primary=True)
        yield Button(_("Match payments"), url_of(Payment, "match"), "join")
        yield Button(_("Statements"), url_of(Statement), "list")
        yield from super().list_pieces(request)

    def record_pieces(self, request: HttpRequest, record: Payment) -> Iterable[Block | Button]:
        if record.state == Payment.State.UNMATCHED:
            yield Button(_("Match or split"), record_url(record, "split"), "call_split", primary=True)
        elif record.state != Payment.State.REVERSED:
            yield Button(_("Undo"), record_url(record, "undo"), "undo")
        yield self._facts(record)
        if entries := list(record.entries.select_related("customer", "target")):
            rows = [
                [link_to(each.customer), each.get_kind_display(), link_to(each.target), formatting.money(-each.amount)]
                for each in entries
            ]
            yield Grid(_("Ledger"), [_("Customer"), _("Kind"), _("Document"), _("Amount")], rows, 1)

    def _facts(self, payment: Payment) -> Facts:
        facts = [
            (_("Amount"), formatting.money(payment.amount)),
            (_("State"), self.shown_state(payment)),
            (_("Value date"), formatting.day(payment.date)),
            (_("Booking date"), payment.booked_on),
            (_("Title"), payment.title),
            (_("Sender"), payment.sender),
            (_("Sender's account"), payment.sender_account and spaced_account(payment.sender_account)),
            (_("Bank's reference"), payment.bank_reference),
            (_("Left to a clerk because"), say(payment.doubt)),
        ]
        return Facts("", facts)

    @page("bank-file/", permission="add")
    def bank_file(self, request: HttpRequest) -> HttpResponse:
        sellers = Seller.objects.all()[:2]
        form = StatementForm(initial={"seller": sellers[0]} if len(sellers) == 1 else {}, **posted(request))
        with asking(request, _("Import a bank statement"), form, submit=_("Import"), back=url_of(Payment)) as typed:
            file = typed["file"]
            imported = import_statement(file.read(), name=file.name, seller=typed["seller"], user=request.user)
            for warning in imported.warnings:
                messages.warning(request, warning)
            return done(request, imported.summary, url_of(Payment, "match"))

    @page("match/", permission="change")
    def match(self, request: HttpRequest) -> HttpResponse:
        waiting = Payment.objects.filter(state=Payment.State.UNMATCHED).select_related("seller").order_by("date", "pk")
        sheet = Paginator(waiting, MATCHED_AT_ONCE).get_page(request.GET.get("page"))
        suggestions = matching.suggestions_for(list(sheet))
        rows = [(payment, suggestions[payment.pk], say(payment.doubt)) for payment in sheet]
        block: Block = Partial("payments/match.html", {"rows": rows, "sheet": sheet, "whose": WHOSE})
        block = block if rows else Note(_("Every payment is matched."), "good")
        return show(request, _("Match payments"), [block], buttons=[Button(_("Payments"), url_of(Payment), "list")])

    @page("<int:pk>/assign/", permission="change", post_only=True)
    def assign(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        if "ignore" in request.POST:
            booking.ignore(payment)
        elif "duplicate" in request.POST:
            booking.mark_as_duplicate(payment)
        else:
            part = part_for(
                payment, request.POST.get("suggested") or request.POST.get("whose", "").strip(), payment.amount
            )
            booking.book(payment, [part], user=request.user)
        messages.success(request, format_html("{} {}", _("Done:"), link_to(payment)))
        return go_back(request)

    @page("<int:pk>/split/", permission="change")
    def split(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        form = SplitForm(**posted(request))
        about = Note(_("One row may leave its amount empty, and takes the rest."), "plain")
        back = url_of(Payment, "match")
        with asking(request, _("Match or split"), form, self._facts(payment), about, back=back, in_pairs=True):
            booking.book(payment, form.parts(payment), user=request.user)
            return done(request, format_html("{} {}", _("Done:"), link_to(payment)), url_of(Payment, "match"))

    @page("<int:pk>/undo/", permission="change", post_only=True)
    def undo(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        booking.undo(payment, user=request.user)
        return redirect(record_url(payment))


@admin.register(Statement)
class StatementAdmin(PageAdmin):
    list_display = ["reference", "seller", "file_name", "imported_at", "balances"]
    list_select_related = ["seller"]
    list_filter = [seller_filter(Statement)]

    def get_queryset(self, request: HttpRequest) -> Any:
        return gaps.marked(super().get_queryset(request))

    @admin.display(description=_("balances"))
    def balances(self, statement: Any) -> Any:
        if statement.follows_a_gap:
            return badge(_("a statement is missing before it"), "bad")
        if statement.discrepancy:
            return badge(_("off by %(amount)s") % {"amount": formatting.money(statement.discrepancy)}, "bad")
        return None if statement.discrepancy is None else badge(_("add up"), "good")

    def record_pieces(self, request: HttpRequest, record: Statement) -> Iterable[Block | Button]:
        yield Button(_("Payments"), url_of(Payment, statement=record.pk), "list")
        yield Facts(
            "",
            [(_("Seller"), record.seller), (_("File"), record.file_name), (_("Balance"), self.balances(record) or "–")],
        )
