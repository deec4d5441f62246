"""Whose a payment is: by virtual account, then by a number in its title, then by a known sender's account."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from common.days import DAY
from common.db import bulk
from common.polish.phrases import Phrase, phrase
from common.polish.text import fold
from customers.models import Customer
from customers.models.customer import OWN_ACCOUNTS
from payments.accounts import accounts_of
from payments.booking import Part, book_many
from payments.models import LedgerEntry, Payment
from payments.titles import Titles as Titles
from tariffs.models import Seller

SUGGESTED = 3
# A payment may be typed in with the day of the transfer, or of the statement.
TWIN_WITHIN = 4 * DAY


def _virtual_accounts(seller: Seller, digits: set[str]) -> dict[str, int]:
    found = dict(bulk.matching(seller.customers.values_list("virtual_account", "pk"), "virtual_account", digits - {""}))
    own = [
        int(each.removeprefix(OWN_ACCOUNTS)) for each in digits if each.startswith(OWN_ACCOUNTS) and each.isdecimal()
    ]
    return found | {
        customer.account_digits: customer.pk for customer in bulk.matching(seller.customers.all(), "pk", own)
    }


def _known_senders(seller: Seller, accounts: Iterable[str]) -> dict[str, set[int]]:
    booked = LedgerEntry.objects.filter(kind=LedgerEntry.Kind.PAYMENT, reversal=None, payment__seller=seller).order_by()
    senders = defaultdict(set)
    real = {account for account in accounts if account.strip("0")}
    for account, customer_id in bulk.matching(
        booked.values_list("payment__sender_account", "customer").distinct(), "payment__sender_account", real
    ):
        senders[account].add(customer_id)
    return senders


def match_automatically(seller: Seller, payments: Sequence[Payment], *, user: Any) -> None:
    """A payment that already names its customer, as from a spreadsheet, only needs its invoices found."""
    payments = [payment for payment in payments if payment.state == Payment.State.UNMATCHED and payment.amount > 0]
    titles = Titles(seller, payments)
    virtual = _virtual_accounts(seller, {payment.virtual_account for payment in payments})
    senders = _known_senders(seller, (payment.sender_account for payment in payments))
    twins, found, doubted = _Twins(seller, payments), [], []
    for payment in payments:
        given = payment.customer_id or virtual.get(payment.virtual_account)
        owners, doubt = ({given}, None) if given else _owners(payment, titles, senders[payment.sender_account])
        if twin := twins.take(payment, owners):
            values = {"code": twin.code, "day": twin.date, "customer": str(twin.customer)}
            payment.twin, doubt = (
                twin,
                phrase("It may repeat payment %(code)s of %(day)s, from %(customer)s.", **values),
            )
        if doubt:
            payment.doubt, payment.customer = doubt.to_json(), None
            doubted.append(payment)
        elif owners:
            found.append((payment, next(iter(owners))))
    bulk.update_with_history(doubted, ["doubt", "twin", "customer"], user=user)
    left = _debts_left([owner for _payment, owner in found])
    book_many(
        [(payment, _parts(payment, owner, titles.named_by(payment), left[owner])) for payment, owner in found],
        user=user,
    )


def _owners(payment: Payment, titles: Titles, senders: set[int]) -> tuple[set[int], Phrase | None]:
    """Whose it may be and, if that is more than one customer, why."""
    named = {entry.customer_id for entry in titles.named_by(payment) if _tells_whose(entry, payment)}
    if len(named) > 1:
        return named, phrase("The title names documents of several customers.")
    if not named and len(senders) > 1:
        return senders, phrase("The sender's account has paid for several customers.")
    if not (named or senders) and titles.has_unknown_number(payment):
        return set(), phrase("The title has a number like ours that no document has.")
    return named or senders, None


def _tells_whose(entry: LedgerEntry, payment: Payment) -> bool:
    """Another system's number, like 01/2024, may just as well be a month."""
    is_bare = entry.kind == LedgerEntry.Kind.OPENING and not any(map(str.isalpha, entry.number))
    return not is_bare or entry.amount == payment.amount


class _Twins:
    """Booked payments that came the other way, typed in or from a statement. Each can be repeated once."""

    def __init__(self, seller: Seller, payments: Sequence[Payment]) -> None:
        self._by_amount: dict[Decimal, list[Payment]] = defaultdict(list)
        days = [payment.date for payment in payments]
        for is_typed in {payment.statement_id is not None for payment in payments}:
            booked = seller.payments.filter(
                state=Payment.State.MATCHED,
                statement__isnull=is_typed,
                date__range=(min(days) - TWIN_WITHIN, max(days) + TWIN_WITHIN),
            ).exclude(pk__in=seller.payments.exclude(twin=None).values("twin"))
            for each in booked.select_related("customer"):
                self._by_amount[each.amount].append(each)

    def take(self, payment: Payment, owners: set[int]) -> Payment | None:
        alike = [
            each
            for each in self._by_amount[payment.amount]
            if (each.statement_id is None) != (payment.statement_id is None)
            and abs(each.date - payment.date) <= TWIN_WITHIN
            and (not owners or each.customer_id in owners)
        ]
        twin = min(alike, key=lambda each: abs(each.date - payment.date), default=None)
        if twin:
            self._by_amount[payment.amount].remove(twin)
        return twin


def _debts_left(customer_ids: Sequence[int]) -> dict[int, dict[LedgerEntry, Decimal]]:
    accounts = accounts_of(list(set(customer_ids)), date.max)
    return {key: {debt.entry: debt.left for debt in account.open_debts} for key, account in accounts.items()}


def _parts(
    payment: Payment, customer_id: int, named: list[LedgerEntry], left: dict[LedgerEntry, Decimal]
) -> list[Part]:
    """Each named debt in turn; the last takes the rest, and the account passes on what that does not need."""
    named = [entry for entry in named if entry.customer_id == customer_id and entry.amount > 0]
    parts, rest = [], payment.amount
    for entry in named[:-1]:
        if share := min(rest, left.get(entry, Decimal(0))):
            parts.append(Part(customer_id, share, entry.pk))
            rest, left[entry] = rest - share, left[entry] - share
    return [*parts, Part(customer_id, rest, named[-1].pk if named else None)] if rest else parts


@dataclass(frozen=True)
class Suggestion:
    customer: Customer
    debt: LedgerEntry | None
    why: str


def suggestions_for(payments: Sequence[Payment]) -> dict[int, list[Suggestion]]:
    """Likeliest first: a NIP or a document in the title, the same amount, a known account, a like name."""
    clues: dict[int, dict[int, list[str]]] = {payment.pk: defaultdict(list) for payment in payments}
    for seller in {payment.seller for payment in payments}:
        _find_clues(seller, [payment for payment in payments if payment.seller == seller], clues)
    keys = {key for found in clues.values() for key in found}
    customers, left = Customer.objects.in_bulk(keys), _debts_left(list(keys))
    suggestions = {}
    for payment in payments:
        ranked = []
        for key, why in clues[payment.pk].items():
            debt = next((entry for entry, amount in left[key].items() if amount == payment.amount), None)
            if why := [*why, *([_("the same amount")] if debt else [])]:
                ranked.append((len(why), Suggestion(customers[key], debt, ", ".join(why))))
        suggestions[payment.pk] = [each for _score, each in sorted(ranked, key=lambda pair: -pair[0])[:SUGGESTED]]
    return suggestions


def _find_clues(seller: Seller, payments: Sequence[Payment], clues: dict[int, dict[int, list[str]]]) -> None:
    titles, senders = Titles(seller, payments), _known_senders(seller, (payment.sender_account for payment in payments))
    nips = {payment.pk: re.findall(r"(?<!\d)\d{10}(?!\d)", payment.title.replace("-", "")) for payment in payments}
    words = {payment.pk: _name_words(payment.sender) for payment in payments}
    like = Q(nip__in=[nip for found in nips.values() for nip in found])
    for pair in filter(None, words.values()):
        like |= Q(*(Q(search_text__contains=word) for word in pair))
    candidates = list(seller.customers.filter(like).order_by().only("nip", "search_text")[: 20 * len(payments)])
    same_amount = LedgerEntry.objects.filter(
        customer__seller=seller, amount__in={abs(payment.amount) for payment in payments}
    )
    debtors = list(same_amount.values_list("amount", "customer")[: 20 * len(payments)])
    for payment in payments:
        found = clues[payment.pk]
        for key in {entry.customer_id for entry in titles.named_by(payment)}:
            found[key].append(_("a document in the title"))
        for key in senders[payment.sender_account]:
            found[key].append(_("a known account"))
        for customer in candidates:
            if customer.nip in nips[payment.pk]:
                found[customer.pk].append(_("the NIP in the title"))
            if words[payment.pk] and all(word in customer.search_text for word in words[payment.pk]):
                found[customer.pk].append(_("a similar name"))
        for key in (key for amount, key in debtors if amount == payment.amount):
            found.setdefault(key, [])


def _name_words(sender: str) -> list[str]:
    """The first two: after the name, banks run on into the address."""
    return [
        word for word in re.findall(r"[a-z]{3,}", fold(sender)) if word not in ("spolka", "firma", "phu", "pphu", "fhu")
    ][:2]


def may_have_paid(customers: Iterable[Customer]) -> dict[int, Payment]:
    """By customer, an unmatched payment that is suggested as theirs."""
    waiting = Payment.objects.filter(state=Payment.State.UNMATCHED, amount__gt=0).select_related("seller")
    found: dict[int, Payment] = {}
    for payments in bulk.chunks(waiting.filter(seller__in={each.seller_id for each in customers}), 20):
        suggested = suggestions_for(payments)
        found |= {each.customer.pk: payment for payment in payments for each in suggested[payment.pk]}
    return found
