"""One customer's money on one page, and the list of those who are overdue."""

from collections.abc import Container, Iterable, Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common.admin.blocks import Block, Button, Facts, Grid, Note, badge, link, link_to, record_url, url_of
from common.admin.pages import show
from common.money import total
from common.polish.formatting import day, money, number, period, signed_money
from common.polish.identifiers import spaced_account
from customers.models import Customer
from payments.accounts import Account, accounts_of
from payments.collecting import Arrears
from payments.debtors import overdue_on
from payments.excessive_notes import Excess
from payments.interest import Accrued
from payments.interest_notes import accrued_of, compensations_of, missing_rates
from payments.models import CivilRate, ExcessiveNote, InterestRate, LedgerEntry, Notice, Suspension

NOTES = "billing.issue_invoices"
ENTRIES_SHOWN = 30
DEBTORS_SHOWN = 50


def address(customer_id: int) -> str:
    return url_of(LedgerEntry, "account", customer=customer_id)


def balance_facts(customer: Customer, account: Account) -> list[tuple[Any, Any]]:
    overdue = total(debt.left for debt in account.overdue)
    return [
        (_("Overpaid") if account.balance < 0 else _("Owed"), link(address(customer.pk), money(abs(account.balance)))),
        (_("Overdue"), badge(money(overdue), "bad") if overdue else money(overdue)),
        (_("Pays into"), spaced_account(customer.payment_account)),
    ]


def interest_blocks(accrued: Accrued, title: Any = "") -> list[Block]:
    blocks: list[Block] = []
    if accrued.missing:
        rates = url_of(CivilRate if accrued.is_civil else InterestRate)
        blocks.append(Note(missing_rates(accrued), "bad", [link(rates, _("Interest rates"))]))
    if accrued.stretches:
        rows = []
        for each in accrued.stretches:
            working = [money(each.amount), f"{number(each.rate)}%", each.days.days, money(each.interest)]
            rows.append([each.debt.number, period(each.days), *working])
        head = [_("Document"), _("Period"), _("Unpaid"), _("Rate"), _("Days"), _("Interest")]
        foot = [_("Total"), *[""] * 4, money(accrued.total)] if accrued.total is not None else []
        title = title or _("Interest not yet on a note")
        blocks.append(Grid(title, head, rows, 4, foot=foot, note=_("unpaid amount × rate × days ÷ 365")))
    return blocks


def excess_warning(excess: Excess, steps: Sequence[Any] = ()) -> Note:
    """`steps` say what putting it right will do."""
    words = _("Note %(number)s is too high: it asks for %(charged)s, and the right amount is %(right)s.")
    amounts = {"charged": money(excess.charged), "right": money(excess.right_amount)}
    text = words % {"number": excess.entry.number, **amounts}
    meanwhile = _("Reminders leave it out until it is put right.")
    return Note(text if steps else f"{text} {meanwhile}", "warn", steps)


def put_right_button(excess: Excess) -> Button:
    label = _("Put right note %(number)s") % {"number": excess.entry.number}
    return Button(label, record_url(excess.entry, "put_right"), "published_with_changes", primary=True)


def excess_working(excess: Excess) -> list[Block]:
    rows = [
        [each.debt.entry.number, day(each.debt.due_date), each.euro, money(each.amount)]
        for each in excess.note.compensations
    ]
    if rows:
        return [Grid(_("What is really due"), [_("Document"), _("Due date"), "EUR", _("Amount")], rows, 2)]
    return interest_blocks(excess.note.accrued, _("What is really due"))


def debts_grid(arrears: Arrears, too_high: Container[LedgerEntry] = ()) -> Grid:
    rows = []
    for debt in arrears.account.open_debts:
        is_barred = debt.days_overdue(arrears.today) and debt not in arrears.overdue
        mark = _("barred") if is_barred else _("too high") if debt.entry in too_high else ""
        name = format_html("{} {}", link_to(debt.entry), mark and badge(mark, "warn"))
        late = debt.days_overdue(arrears.today) or ""
        rows.append([name, day(debt.due_date), late, money(debt.entry.amount), money(debt.left)])
    head = [_("Document"), _("Due date"), _("Days overdue"), _("Amount"), _("Left to pay")]
    return Grid(_("To pay"), head, rows, 3, empty=_("Nothing is owed."))


def account_view(request: HttpRequest, customer: Customer) -> HttpResponse:
    arrears = Arrears(customer, timezone.localdate())
    account, accrued = arrears.account, accrued_of(customer, arrears.today)
    entries = customer.ledger.order_by("-date", "-pk")[:ENTRIES_SHOWN]
    rows = [
        [link_to(each, day(each.date)), each.get_kind_display(), each.number or each.title, signed_money(each.amount)]
        for each in entries
    ]
    ledger, more = [_("Date"), _("Kind"), _("Document"), _("Amount")], url_of(LedgerEntry, customer=customer.pk)
    blocks = [
        *map(excess_warning, arrears.excesses),
        Facts("", [(_("Customer"), link_to(customer)), *balance_facts(customer, account)]),
        debts_grid(arrears, {each.entry for each in arrears.excesses}),
        _collection(arrears),
        *interest_blocks(accrued),
        Grid(_("Ledger"), ledger, rows, 1, empty=_("None yet."), more_url=more),
    ]
    return show(
        request, _("Account: %(customer)s") % {"customer": customer}, blocks, buttons=_buttons(arrears, accrued)
    )


def _buttons(arrears: Arrears, accrued: Accrued) -> Iterable[Button]:
    whose = {"customer": arrears.customer.pk}
    yield from map(put_right_button, arrears.excesses)
    if not arrears.why_not_remind():
        yield Button(_("Send a reminder"), url_of(Notice, "remind", **whose), "notifications")
    if not arrears.why_not_warn():
        yield Button(_("Warn of suspension"), url_of(Notice, "warn", **whose), "warning")
    if not arrears.why_not_suspend():
        yield Button(_("Order a suspension"), url_of(Suspension, "order", **whose), "block")
    if accrued.stretches:
        yield Button(_("Interest note"), url_of(LedgerEntry, "interest", **whose), "percent")
    if compensations_of(arrears.customer, arrears.today):
        yield Button(_("Recovery compensation"), url_of(LedgerEntry, "compensation", **whose), "euro")
    if arrears.account.credit:
        yield Button(_("Refund the overpayment"), url_of(LedgerEntry, "refund", **whose), "payments")
    yield Button(_("Statement of account"), url_of(LedgerEntry, "account_summary", **whose), "description")
    yield Button(
        _("Balance confirmation"), url_of(LedgerEntry, "account_summary", confirmation=1, **whose), "fact_check"
    )


def _collection(arrears: Arrears) -> Grid | None:
    rows = [
        [link_to(each), day(each.date), day(each.received_on) if each.received_on else ""]
        for each in arrears.notices[:6]
    ]
    for each in Suspension.objects.filter(contract__customer=arrears.customer, ended_on=None).select_related("point"):
        rows.insert(
            0, [link(record_url(each), _("Suspension: %(point)s") % {"point": each.point}), day(each.ordered_on), ""]
        )
    if not (rows or arrears.account.overdue):
        return None
    obstacle = arrears.why_not_suspend() if arrears.account.overdue else ""
    note = _("No suspension for now. %(cause)s") % {"cause": obstacle} if obstacle else ""
    return Grid(
        _("Collection"), [_("Step"), _("Date"), _("Delivered on")], rows, empty=_("No letter has gone yet."), note=note
    )


def debtors_view(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    asked = request.GET.get("page", "")
    page = max(int(asked), 1) if asked.isdecimal() and len(asked) < 7 else 1
    # One row more tells whether a page follows.
    debtors = overdue_on(today, request.user).values_list("customer", flat=True)
    found = list(debtors[(page - 1) * DEBTORS_SHOWN : page * DEBTORS_SHOWN + 1])
    keys = found[:DEBTORS_SHOWN]
    customers, accounts = Customer.objects.in_bulk(keys), accounts_of(keys, today)
    notices = Notice.objects.filter(customer__in=keys, kind__in=[Notice.Kind.REMINDER, Notice.Kind.WARNING]).order_by(
        "pk"
    )
    last = {notice.customer_id: f"{notice}, {day(notice.date)}" for notice in notices}
    rows = [
        [
            link(address(key), customers[key]),
            last.get(key, ""),
            max((debt.days_overdue(today) for debt in overdue), default=0),
            money(total(debt.left for debt in overdue)),
        ]
        for key in keys
        if (overdue := accounts[key].overdue)
    ]
    buttons = [
        Button(_("Ledger"), url_of(LedgerEntry), "list"),
        Button(_("Notices"), url_of(Notice), "notifications"),
        Button(_("Suspensions"), url_of(Suspension), "block"),
        Button(_("Notes that are too high"), url_of(ExcessiveNote), "published_with_changes"),
    ]
    if rows:
        listed = {"customers": ",".join(map(str, keys))}
        buttons[:0] = [
            Button(_("Remind all on this page"), url_of(Notice, "remind", **listed), "notifications", primary=True),
            Button(_("Interest notes for this page"), url_of(Notice, "interest", **listed), "percent"),
        ]
    onward = Note(link(f"?page={page + 1}", _("Next page")), "plain") if len(found) > DEBTORS_SHOWN else None
    grid = Grid(
        "", [_("Customer"), _("Last letter"), _("Days overdue"), _("Overdue")], rows, 2, empty=_("Nothing is overdue.")
    )
    return show(request, _("Debts"), [grid, onward], buttons=buttons)
