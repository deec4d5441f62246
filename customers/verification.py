"""Each point has contracts that do not overlap, and a true copy of the latest."""

from collections.abc import Iterator
from itertools import pairwise

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.verifying import EVERYTHING, Fault, Scope, batches, check
from customers.models import Point
from customers.models.span import COPIED


@check(gettext_lazy("Contracts"), narrows=True)
def contracts(scope: Scope = EVERYTHING) -> Iterator[Fault]:
    for points in batches(scope.of(Point.objects.order_by("pk")).prefetch_related("contracts")):
        for point in points:
            own = list(point.contracts.all())
            for one, other in pairwise(own):
                if other.start_date <= one.days.last:
                    yield Fault(point, _("contracts %(one)s and %(other)s overlap.") % {"one": one, "other": other})
            if not own or any(getattr(point, name) != getattr(own[-1], name) for name in COPIED):
                yield Fault(point, _("its customer or dates are not those of its latest contract."))
