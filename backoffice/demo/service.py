"""The demo's complaints and bonifikaty."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User

from backoffice.demo.history import DemoSeller
from common.days import DAY, Period, month_of
from complaints import cases, granting
from complaints.models import Complaint
from customers.models import Customer
from tariffs.models import ReferencePrice


def add_cases(demo: DemoSeller, today: date) -> None:
    clerk = User.objects.filter(username="clerk").first()
    for month in Period(demo.open_month, month_of(today)).months():
        ReferencePrice.objects.create(seller=demo.seller, month=month, price=Decimal("11.850"))
    Customer.objects.filter(pk=demo.sites[2].point.customer_id).update(email_invoices=True)

    def opened(place: int, days_ago: int, subject: str, **details: Any) -> Complaint:
        point = demo.sites[place].point
        case = Complaint(
            customer=point.customer,
            point=point,
            subject=subject,
            received_on=today - days_ago * DAY,
            **{"owner": clerk, **details},
        )
        return cases.open_case(case, user=clerk)

    invoice = demo.sites[10].point.customer.invoices.filter(status="issued").first()
    opened(
        10,
        11,
        "Zawyżony odczyt na ostatniej fakturze",
        invoice=invoice,
        description="Licznik pokazywał o 400 m³ mniej.",
    )
    cases.acknowledge(
        opened(1, 20, "Prośba o wyjaśnienie współczynnika konwersji", kind="request"), today - 19 * DAY, user=clerk
    )
    opened(5, 4, "Gazomierz liczy przy zakręconym zaworze", kind="meter_check", channel="phone", owner=None)
    for place, is_claimed in ((4, True), (6, False)):
        late = opened(place, 60, "Faktura wysłana pod stary adres")
        late = cases.answer(
            late, on=today - 38 * DAY, outcome="done", text="Adres poprawiliśmy i wysłaliśmy duplikat.", user=clerk
        )
        if is_claimed:
            request = granting.request_for_delay(
                late, received_on=today - 9 * DAY, channel="letter", today=today, user=clerk
            )
            granting.decide(request, grant=True, reason="", on=today - 2 * DAY, user=clerk)
