from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from billing import corrections
from billing.corrections.rerating import WRONG_BUYER, left_out, why_waiting
from billing.documents import numbering
from billing.printing import documents
from common import commands
from common.errors import Refusal
from common.polish import formatting
from customers.models import Customer
from tariffs.models import Seller


class Command(commands.Command):
    help = "Draft or issue the corrections that changed facts call for."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--issue", action="store_true")
        parser.add_argument("--issue-date", type=commands.day_argument, metavar="DATE", help="default: today")
        parser.add_argument("--no-pdf", action="store_true", help="leave the PDFs for later")

    def handle(self, *args: Any, issue: bool, issue_date: date | None, no_pdf: bool, **options: Any) -> None:
        count, today = 0, issue_date or timezone.localdate()
        if issue:
            numbering.check_issue_date(today, today=timezone.localdate())
            for warning in numbering.dated_later(Seller.objects.all(), ["correction"], today):
                self.tell(warning)
        progress = self.progress(_("Customers"))
        for customer in corrections.customers_to_correct(Customer.objects.all(), today=today, progress=progress):
            proposal = corrections.refresh(customer, today=today)
            try:
                if issue:
                    proposal = corrections.apply(customer, today)
                count += len(proposal.papers)
            except Refusal as refusal:
                self.tell(_("Blocked: %(what)s: %(cause)s") % {"what": customer.code, "cause": refusal})
            self._report(proposal)
        if issue and not no_pdf:
            documents.make_all(documents.unprinted().filter(type="correction"), progress=self.progress("PDF"))
        self.stdout.write(
            (_("Corrections issued: %(count)s.") if issue else _("Draft corrections: %(count)s.")) % {"count": count}
        )

    def _report(self, proposal: corrections.Proposal) -> None:
        held = [(review.book.point, why_waiting(review)) for review in proposal.waiting]
        held += [
            (review.book.point, f"{invoice}: {WRONG_BUYER}")
            for review in proposal.reviews
            for invoice in review.to_reissue
        ]
        for point, cause in held:
            self.tell(_("Held: %(what)s: %(cause)s") % {"what": point, "cause": cause})
        for review, choice in proposal.going_ahead:
            for each in review.periods:
                if words := left_out(each, choice):
                    self.tell(f"{review.book.point}, {formatting.period(each.billed.period)}: {words}")
