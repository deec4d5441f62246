"""What a month still lacks: readings of meters, and the areas that need a calorific value."""

from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from common.days import Period
from customers.models import Contract, Meter, Reading
from customers.models.contract import in_force_in
from tariffs.models import Seller


def meters_unread(month: date, *of_contract: Q) -> QuerySet[Meter]:
    """A reading from before a contract began does not count for it."""
    days = Period.month(month)
    read = Reading._base_manager.filter(
        meter=OuterRef(OuterRef("pk")), date__range=(days.first, days.last), date__gte=OuterRef("start_date")
    )
    # It follows from the other test, but most meters stop here, which spares a look at their contracts.
    read_at_the_end = Reading._base_manager.filter(meter=OuterRef("pk"), date=days.last)
    return Meter.objects.filter(
        ~Exists(read_at_the_end),
        Exists(Contract.objects.filter(in_force_in(days), *of_contract, ~Exists(read), point=OuterRef("point"))),
        Q(removed_on=None) | Q(removed_on__gt=days.last),
        installed_on__lte=days.last,
    ).order_by("point__code", "serial")


def areas_supplied(seller: Seller, month: date) -> QuerySet[Contract, str]:
    supplied = Contract.objects.filter(in_force_in(Period.month(month)), customer__seller=seller)
    return supplied.order_by().values_list("point__calorific_area", flat=True).distinct()
