"""The demo's payments: most customers pay on time, one is late, and two stopped paying."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db.models import Sum

from backoffice.demo.history import DemoSeller
from backoffice.demo.invented import invented_account
from common.days import DAY
from common.db import bulk
from payments import collecting, matching
from payments.models import Payment, Suspension
from payments.statements.importing import import_statement

LATE, STOPPED, SUSPENDED, CARELESS = "DEMO-007", "DEMO-009", "DEMO-023", "DEMO-012"


def pay_month(demo: DemoSeller, month: date, today: date, *, stopped: Sequence[str] = (STOPPED, SUSPENDED)) -> None:
    months_left = sum(each > month for each in demo.billed_months)
    payments = []
    for invoice in demo.seller.invoices.filter(run__month=month, status="issued").select_related("customer"):
        code = invoice.customer.code
        skips = (code in stopped and months_left < 3) or (code == CARELESS and not months_left)
        paid_on = (invoice.due_date or today) + (19 if code == LATE and months_left in (1, 2) else -2) * DAY
        if invoice.to_pay > 0 and paid_on <= today and not skips:
            details = {
                "date": paid_on,
                "amount": invoice.to_pay,
                "title": str(invoice),
                "sender": invoice.customer.name,
            }
            payments.append(Payment(code=f"DEMO-{invoice.pk}", seller=demo.seller, **details))
    bulk.insert_with_history(payments)
    matching.match_automatically(demo.seller, payments, user=None)


def add_unmatched(demo: DemoSeller, today: date) -> None:
    careless = demo.seller.customers.get(code=CARELESS)
    owed = careless.ledger.aggregate(owed=Sum("amount"))["owed"]
    lines = [(owed, "ZA GAZ", careless.name.upper()), (Decimal("250.00"), "ZWROT KAUCJI", "FIRMA PRZYKŁADOWA (DEMO)")]
    day = f"{today - 2 * DAY:%y%m%d}"
    text = [":20:DEMO", f":25:PL{demo.seller.bank_account}", f":60F:C{day}PLN0,00"]
    for place, (amount, title, sender) in enumerate(lines):
        text += [
            f":61:{day}CN{amount}NTRFNONREF//DEMO{place}".replace(".", ","),
            f":86:020~20{title}~32{sender}~38PL{invented_account(50 + place)}",
        ]
    text.append(f":62F:C{day}PLN{sum(line[0] for line in lines)}".replace(".", ","))
    import_statement("\n".join(text).encode(), name="demo.sta", seller=demo.seller)
    collecting.remind(demo.seller.customers.get(code=STOPPED), today - 12 * DAY, user=None)


def add_suspension(demo: DemoSeller, today: date) -> None:
    customer = demo.seller.customers.get(code=SUSPENDED)
    collecting.record_receipt(collecting.warn(customer, today - 28 * DAY, user=None), today - 25 * DAY)
    if supervisor := User.objects.filter(username="supervisor").first():
        collecting.order_suspension(customer.points.get(), Suspension.Ground.ARREARS, "", today - DAY, user=supervisor)
