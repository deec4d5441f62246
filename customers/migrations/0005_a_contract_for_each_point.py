from itertools import islice
from typing import Any

from django.core.management.color import no_style
from django.db import migrations
from django.db.migrations.exceptions import IrreversibleError
from django.db.models import F

COPIED = (
    "customer_id",
    "start_date",
    "end_date",
    "billed_through",
    "billed_until",
    "cycle_months",
    "monthly_forecasts",
)
OF_HISTORY = ("history_date", "history_change_reason", "history_type", "history_user_id")


def copy(points: Any, model: Any, *further: str) -> None:
    rows = points.values("id", "code", *COPIED, *further).iterator()
    while chunk := list(islice(rows, 2000)):
        model.objects.bulk_create(
            model(**row | {"code": f"{row['code']}/{row['start_date']}"}, point_id=row["id"]) for row in chunk
        )


def make_contracts(apps: Any, schema_editor: Any) -> None:
    """Each takes its point's key, so that other tables need only copy a column, and its point's history."""
    point, contract, past_point, past_contract = (
        apps.get_model("customers", name) for name in ("Point", "Contract", "HistoricalPoint", "HistoricalContract")
    )
    existing = point.objects.order_by().values("pk")
    copy(point.objects.order_by("pk"), contract)
    copy(past_point.objects.filter(id__in=existing).order_by("history_id"), past_contract, *OF_HISTORY)
    for name in ("Terms", "HistoricalTerms"):
        apps.get_model("customers", name).objects.filter(point__in=existing).update(contract_id=F("point_id"))
    for statement in schema_editor.connection.ops.sequence_reset_sql(no_style(), [contract]):
        schema_editor.execute(statement)


def unmake_contracts(apps: Any, schema_editor: Any) -> None:
    point, contract, past_contract, terms = (
        apps.get_model("customers", name) for name in ("Point", "Contract", "HistoricalContract", "Terms")
    )
    if contract.objects.count() > point.objects.count():
        raise IrreversibleError("Some points have had several contracts, which the earlier tables cannot hold.")
    terms.objects.update(contract=None)
    contract.objects.all().delete()
    past_contract.objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("customers", "0004_contracts")]

    operations = [migrations.RunPython(make_contracts, unmake_contracts)]
