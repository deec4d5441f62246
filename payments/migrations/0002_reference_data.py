from datetime import date
from decimal import Decimal
from typing import Any

from django.db import migrations

# By year: the first and the second half-year.
RATES = {
    2018: ("9.50", "9.50"),
    2019: ("9.50", "9.50"),
    2020: ("11.50", "10.10"),
    2021: ("10.10", "10.10"),
    2022: ("11.75", "16.00"),
    2023: ("16.75", "16.75"),
    2024: ("15.75", "15.75"),
    2025: ("15.75", "15.25"),
    2026: ("14.00", "13.75"),
}


def load(apps: Any, schema_editor: Any) -> None:
    model = apps.get_model("payments", "InterestRate")
    model.objects.bulk_create(
        model(valid_from=date(year, month, 1), rate=Decimal(rate))
        for year, halves in RATES.items()
        for month, rate in zip((1, 7), halves, strict=True)
    )


class Migration(migrations.Migration):
    dependencies = [("payments", "0001_initial")]
    operations = [migrations.RunPython(load, migrations.RunPython.noop)]
