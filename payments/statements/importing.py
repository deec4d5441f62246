"""Booking a statement's payments, each once, however often and in whichever form they are reported."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from billing.documents.papers import digest
from common.db import bulk
from common.errors import Refusal
from common.polish import formatting
from common.polish.text import squash
from payments import booking, matching
from payments.models import Payment, Statement
from payments.statements import gaps
from payments.statements.dialects import account_digits
from payments.statements.formats import at_line, read_statements
from payments.statements.parsed import Line, ParsedStatement
from tariffs.models import Seller
from tariffs.models.tariff import split_codes

# A statement may name its account without the bank's part, but not more briefly than this.
SHORTEST_ACCOUNT = 10


@dataclass
class Imported:
    new: list[Payment] = field(default_factory=list)
    known: int = 0
    outgoing: int = 0
    warnings: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        return _(
            "New payments: %(new)s, of which left to match: %(left)s. Already "
            "known: %(known)s. Outgoing, skipped: %(outgoing)s."
        ) % {
            "new": len(self.new),
            "left": sum(payment.state == Payment.State.UNMATCHED for payment in self.new),
            "known": self.known,
            "outgoing": self.outgoing,
        }


def _is_of(seller: Seller, account: str) -> bool:
    return bool(_own_account(seller, account))


def _own_account(seller: Seller, account: str) -> str:
    """The seller's account that is meant, in full."""
    named = account_digits(account.rpartition("/")[2]).removesuffix("PLN")
    own = [
        account_digits(each.rpartition("/")[2])
        for each in (seller.bank_account, *split_codes(seller.statement_accounts))
    ]
    is_short = len(named) >= SHORTEST_ACCOUNT and len(named) != 26
    return next((each for each in own if each == named or (is_short and each.endswith(named))), "")


def sellers_named(content: bytes, *, name: str) -> list[Seller]:
    accounts = sorted({statement.account for statement in read_statements(content, name=name)})
    if sellers := [seller for seller in Seller.objects.all() if any(_is_of(seller, each) for each in accounts)]:
        return sellers
    text = _("%(file)s: none of your sellers has account %(account)s.")
    raise Refusal(text % {"file": name, "account": ", ".join(accounts)})


@transaction.atomic
def import_statement(content: bytes, *, name: str, seller: Seller, user: Any = None) -> Imported:
    """Other accounts' statements in the file are named and left out. With none of ours it is refused."""
    result, ours = Imported(), []
    for statement in read_statements(content, name=name):
        if not _is_of(seller, statement.account):
            cause = _("This statement is for account %(account)s, which is not this seller's.") % {
                "account": statement.account
            }
            result.warnings.append(at_line(name, statement.line, cause))
        elif statement.currency not in ("PLN", ""):
            raise Refusal(
                at_line(
                    name, statement.line, _("The currency is %(currency)s, not PLN.") % {"currency": statement.currency}
                )
            )
        else:
            ours.append(statement)
    if not ours:
        raise Refusal(*result.warnings)
    booking.lock_payments(seller)
    for statement in ours:
        if statement.discrepancy:
            cause = _("The balances do not add up, by %(amount)s. Some lines may be missing.") % {
                "amount": formatting.money(statement.discrepancy)
            }
            result.warnings.append(at_line(name, statement.line, cause))
        _add(statement, name, seller, result, user)
    days = {statement.closed_on for statement in ours if statement.closed_on}
    if days:
        result.warnings += map(gaps.in_words, gaps.after_gaps(seller.statements.filter(closed_on__gte=min(days))))
    matching.match_automatically(seller, result.new, user=user)
    reversed_keys = booking.pair_reversals(seller, user=user)
    for payment in result.new:
        if payment.pk in reversed_keys:
            payment.state = Payment.State.REVERSED
    return result


def _add(parsed: ParsedStatement, name: str, seller: Seller, result: Imported, user: Any) -> None:
    # A move between the seller's own accounts, as of a split payment's VAT, is nobody's payment.
    lines = [
        line for line in parsed.lines if line.concerns_a_payment and not _is_of(seller, line.details.sender_account)
    ]
    values: dict[str, Any] = {
        "file_name": name[:200],
        "reference": parsed.reference[:80],
        "discrepancy": parsed.discrepancy,
    }
    if parsed.closed_on and parsed.opening is not None:
        values |= {name: getattr(parsed, name) for name in ("opening", "closing", "closed_on")}
        values["account"] = _own_account(seller, parsed.account)[:40]
    identity = digest(
        [
            parsed.reference,
            parsed.opening,
            parsed.closing,
            [(line.value_date, line.amount, line.details.reference) for line in parsed.lines],
        ]
    )
    statement, _created = Statement.objects.get_or_create(seller=seller, digest=identity, defaults=values)
    new = _unknown([_payment(line, parsed.source, statement) for line in lines], seller)
    last = Payment._base_manager.aggregate(last=Max("pk", default=0))["last"]
    for number, payment in enumerate(new, last + 1):
        payment.code = f"WB-{statement.pk}-{number}"
    bulk.insert_with_history(new, user=user, reason=f"Import: {name}")
    result.new += new
    result.known += len(lines) - len(new)
    result.outgoing += len(parsed.lines) - len(lines)


def _payment(line: Line, source: str, statement: Statement) -> Payment:
    details, prefix = line.details, statement.seller.virtual_account_prefix
    return Payment(
        seller=statement.seller,
        statement=statement,
        source=source,
        date=line.value_date,
        booked_on=line.booked_on,
        amount=line.amount,
        title=details.title[:500],
        sender=details.sender[:300],
        sender_account=details.sender_account[:40],
        virtual_account=details.paid_into[14:26]
        if prefix and details.paid_into[2:14] == prefix
        else details.virtual_account,
        bank_reference=details.reference[:80],
    )


def _unknown(payments: Sequence[Payment], seller: Seller) -> list[Payment]:
    """Each stored payment answers for one line of a statement, so two identical lines stay two."""
    stored = defaultdict(list)
    from_banks = seller.payments.exclude(statement=None).select_related("statement")
    for payment in bulk.matching(from_banks, "date", {each.date for each in payments}):
        stored[payment.date, payment.amount].append(payment)
    left = list(payments)
    for is_same in (_has_same_reference, _looks_the_same):
        unmatched = []
        for payment in left:
            candidates = stored[payment.date, payment.amount]
            if twin := next(
                (each for each in candidates if is_same(each, payment) and not _are_apart(each, payment)), None
            ):
                candidates.remove(twin)
            else:
                unmatched.append(payment)
        left = unmatched
    return left


def _are_apart(one: Payment, other: Payment) -> bool:
    """However alike they look, lines are two payments if one statement begins where the other ends."""
    first, second = one.statement, other.statement
    if not (first and second and first.account and first.account == second.account) or first.opening == second.opening:
        return False
    follow = first.closing == second.opening or second.closing == first.opening
    return follow or bool(one.source == other.source and one.booked_on and other.booked_on not in (None, one.booked_on))


def _has_same_reference(one: Payment, other: Payment) -> bool:
    """Some banks number lines anew in each statement, so the same number is not enough."""
    return bool(one.bank_reference) and one.bank_reference == other.bank_reference and _tell_the_same(one, other)


def _looks_the_same(one: Payment, other: Payment) -> bool:
    """Different numbers prove two payments only when one format gave both."""
    are_distinct = one.bank_reference and other.bank_reference and one.source == other.source
    return not are_distinct and _tell_the_same(one, other)


def _tell_the_same(one: Payment, other: Payment) -> bool:
    pairs = [(getattr(one, name), getattr(other, name)) for name in ("sender_account", "virtual_account")]
    # One format may add structured references to the free text that another gives alone.
    shorter, longer = sorted((squash(one.title), squash(other.title)), key=len)
    is_same_number = one.bank_reference == other.bank_reference and len(one.bank_reference) >= booking.UNIQUE_REFERENCE
    return (shorter == longer or (is_same_number and longer.startswith(shorter))) and all(
        a == b or not (a and b) for a, b in pairs
    )
