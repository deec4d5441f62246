from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.db.models import Count, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from billing import runs
from billing.documents import numbering
from billing.models import BillingRun, Invoice
from billing.printing import documents
from common import commands
from common.money import ZERO
from common.polish import formatting
from common.polish.wording import say
from tariffs.models import Seller
from tariffs.sellers import seller_by_code


class Command(commands.Command):
    help = "Make a month's draft invoices, or issue them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--month", required=True, type=commands.month_argument, metavar="YYYY-MM")
        parser.add_argument("--seller", metavar="CODE", help="default: every seller")
        parser.add_argument("--estimate", action="store_true", help="estimate the meters that have no reading")
        parser.add_argument("--issue", action="store_true")
        parser.add_argument("--issue-date", type=commands.day_argument, metavar="DATE", help="default: today")
        parser.add_argument("--accept-warnings", action="store_true", help="release what is held only as unusual")
        parser.add_argument("--no-pdf", action="store_true", help="leave the PDFs for later")

    def handle(self, *args: Any, month: date, seller: str | None, **options: Any) -> None:
        sellers = [seller_by_code(seller)] if seller else list(Seller.objects.order_by("pk"))
        order = runs.RunOptions(
            estimate=options["estimate"],
            accept_warnings=options["accept_warnings"],
            issue_date=(options["issue_date"] or timezone.localdate()) if options["issue"] else None,
        )
        if order.issue_date:
            numbering.check_issue_date(order.issue_date, today=timezone.localdate())
            for warning in numbering.dated_later(sellers, ("invoice", "forecast"), order.issue_date):
                self.tell(warning)
        for each in sellers:
            run = runs.run_for(each, month)
            self._report(run, runs.work_through(run, order, progress=self.progress(_("Customers"))))
        if options["issue"] and not options["no_pdf"]:
            documents.make_all(documents.unprinted().filter(seller__in=sellers), progress=self.progress("PDF"))

    def _report(self, run: BillingRun, tally: runs.RunResult) -> None:
        for problem in run.problems.select_related("point", "customer"):
            self.tell(
                _("Blocked: %(what)s: %(cause)s")
                % {"what": problem.point or problem.customer.code, "cause": say(problem.reason)}
            )
        for held in run.invoices.filter(status=Invoice.Status.HELD).select_related("customer"):
            self.tell(_("Held: %(what)s: %(cause)s") % {"what": held.customer.code, "cause": say(held.hold_reason)})
        drafts = run.invoices.exclude(status=Invoice.Status.ISSUED).aggregate(count=Count("pk"), amount=Sum("gross"))
        text = _("%(seller)s, %(month)s. Issued: %(issued)s. Drafts: %(drafts)s (%(amount)s). Blocked: %(blocked)s.")
        counts = {"issued": tally.issued, "drafts": drafts["count"], "blocked": run.problems.count()}
        named = {"seller": run.seller.code, "month": formatting.month(run.month)}
        self.stdout.write(text % {**counts, **named, "amount": formatting.money(drafts["amount"] or ZERO)})
