"""Numbers have no gap and no repeat."""

import heapq
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Invoice, NumberSeries
from common.verifying import Fault, check


@check(gettext_lazy("Document numbers"))
def numbers() -> Iterator[Fault]:
    issued = Invoice.objects.filter(status=Invoice.Status.ISSUED)
    for number in issued.exclude(series__isnull=False, sequence__isnull=False).values_list("number", flat=True):
        yield Fault(number, _("the number does not fit its series."))
    for series in NumberSeries.objects.order_by("pk"):
        invoices = issued.filter(series=series, sequence__isnull=False)
        documents: Iterator[Any] = (
            rows.order_by("sequence").values_list("sequence", "number", "issue_date__year").iterator()
            for rows in (invoices, series.notes.all())
        )
        expected = series.first_number
        for sequence, number, year in heapq.merge(*documents):
            yield from _missing(series, expected, sequence)
            if not expected <= sequence < series.next_sequence:
                yield Fault(number, _("the number is used twice, or its series never gave it out."))
            if (number, year) != (series.number(sequence), series.year):
                yield Fault(number, _("the number does not fit its series."))
            expected = max(expected, sequence + 1)
        yield from _missing(series, expected, series.next_sequence)


def _missing(series: NumberSeries, first: int, following: int) -> Iterator[Fault]:
    if first < following:
        ends = dict.fromkeys(map(series.number, (first, following - 1)))
        yield Fault(" – ".join(ends), _("no document has this number."))
