"""A document's totals, VAT table and lines agree, alone and together with its corrections."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.corrections.amending import standing_of
from billing.models import Invoice, InvoiceLine
from billing.rating.totals import Amount, difference, vat_table
from common.money import total
from common.polish.formatting import money
from common.verifying import EVERYTHING, Fault, Scope, batches, check

# Quantity and price are stored rounded, so their product may miss the net by a little.
_SLACK, _QUANTITY_STEP, _PRICE_STEP = Decimal("0.005"), Decimal("1e-6"), Decimal("1e-8")


def _issued(scope: Scope) -> QuerySet[Invoice]:
    return scope.of(Invoice.objects.filter(status=Invoice.Status.ISSUED, last_day__gte=scope.since))


@check(gettext_lazy("Invoice amounts"), narrows=True)
def amounts(scope: Scope = EVERYTHING) -> Iterator[Fault]:
    for invoices in batches(_issued(scope).order_by("pk")):
        numbers = {invoice.pk: invoice.number for invoice in invoices}
        lines = InvoiceLine.objects.filter(invoice__in=numbers).order_by()
        found: dict[int, list[Amount]] = defaultdict(list)
        for key, name, quantity, price, net, rate, vat in lines.values_list(
            "invoice", "name", "quantity", "unit_price", "net", "vat_rate", "fixed_vat"
        ):
            found[key].append(Amount(net, rate, vat))
            if abs(quantity * price - net) > _SLACK + abs(price) * _QUANTITY_STEP + abs(quantity) * _PRICE_STEP:
                yield Fault(numbers[key], _("“%(line)s” is not its quantity times its price.") % {"line": name})
        for invoice in invoices:
            yield from _total_faults(invoice, found[invoice.pk])


def _total_faults(invoice: Invoice, lines: Sequence[Amount]) -> Iterator[Fault]:
    table, net = invoice.rate_totals, total(line.net for line in lines)
    if net != invoice.net:
        sums = {"lines": money(net), "net": money(invoice.net)}
        yield Fault(invoice.number, _("the lines add up to %(lines)s, but the net total is %(net)s.") % sums)
    tabled = (total(row.net for row in table), total(row.vat for row in table), total(row.gross for row in table))
    if tabled != (invoice.net, invoice.vat, invoice.gross):
        yield Fault(invoice.number, _("the totals differ from the VAT table."))
    off = difference(table, vat_table(lines, rounding=invoice.parties["vat_rounding"]))
    # A correction's VAT is a difference of two rounded sums; `corrected` checks that.
    if any(row.net or invoice.type != Invoice.Type.CORRECTION for row in off):
        yield Fault(invoice.number, _("the VAT table differs from the lines."))


@check(gettext_lazy("Invoices with their corrections"), narrows=True)
def corrected(scope: Scope = EVERYTHING) -> Iterator[Fault]:
    corrections = _issued(scope).filter(corrects__isnull=False)
    for keys in batches(corrections.order_by("corrects_id").values_list("corrects", flat=True).distinct()):
        for standing in standing_of(keys):
            documents = [standing.invoice, *standing.corrections]
            together = [row for document in documents for row in document.rate_totals]
            if difference(together, [] if standing.is_cancelled else standing.table):
                yield Fault(", ".join(map(str, documents)), _("together they differ from the lines as last corrected."))
