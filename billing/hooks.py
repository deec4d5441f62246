"""Where the apps above billing take part in issuing and printing. They register when they load."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from django.db.models import Q
from django.dispatch import Signal

if TYPE_CHECKING:
    from billing.documents.papers import InvoiceDocument


class IssueStep:
    """Made for each batch, inside its transaction. Steps run by `order`."""

    order = 0

    def __init__(self, papers: Sequence["InvoiceDocument"], issue_date: date) -> None:
        self.issue_date = issue_date

    @classmethod
    def rehearse(cls, papers: Sequence["InvoiceDocument"], issue_date: date) -> None:
        """May be called first, outside the lock, to leave finished work in each paper's `rehearsed`."""

    def stamp(self, paper: "InvoiceDocument") -> None:
        """Adds to a paper that has its number on trial. NotIssuable leaves it a draft, and the number unspent."""

    def accept(self, paper: "InvoiceDocument") -> None:
        """The paper is issued."""

    def finish(self) -> None:
        """Writes in bulk."""


issue_steps: list[type[IssueStep]] = []
# Conditions on Invoice under which its PDF may not be made yet.
pdf_gates: list[Q] = []
# Each gives, by invoice key, more values for the printed page.
print_extras: list[Callable[[Sequence["InvoiceDocument"]], dict[int, dict[str, Any]]]] = []
# Each gives, by invoice key, further files to export beside the PDF, by their endings.
document_files: list[Callable[[Sequence[int]], dict[int, dict[str, bytes]]]] = []
# Each gives, by invoice key, its number in KSeF.
official_numbers: list[Callable[[Sequence[int]], dict[int, str]]] = []
# Each gives the keys of the invoices that have these numbers in KSeF.
invoices_numbered: list[Callable[[Sequence[str]], dict[str, int]]] = []
# An amount owed or due outside any invoice: customer, kind, date, due_date, amount, number, title, user.
posted_to_account = Signal()
# Each says, for a customer, which of their invoices an open complaint disputes.
disputes: list[Callable[[int], set[int]]] = []


class HouseholdComplaint(NamedTuple):
    code: str
    received_on: date
    about_cut_off: bool
    state: Literal["pending", "upheld", "refused", "lost"]  # the last is before the Koordynator


# Each gives a household's complaints as they stood on a day.
household_complaints: list[Callable[[int, date], list[HouseholdComplaint]]] = []


def official_numbers_of(invoice_ids: Sequence[int]) -> dict[int, str]:
    return {key: number for find in official_numbers for key, number in find(invoice_ids).items()}


# Sent when there is work for the workers. `apps.py` connects them to the tasks, which import most of billing.
pdfs_wanted = Signal()
part_waiting = Signal()  # with `key`
