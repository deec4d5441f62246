from datetime import date
from decimal import Decimal
from typing import Any

from django.db import migrations

# By year: the day of each change, and the rate from it.
RATES = {
    2020: "01-01 7.00, 03-18 6.50, 04-09 6.00, 05-29 5.60",
    2021: "10-07 6.00, 11-04 6.75, 12-09 7.25",
    2022: "01-05 7.75, 02-09 8.25, 03-09 9.00, 04-07 10.00, 05-06 10.75, 06-09 11.50, 07-08 12.00, 09-08 12.25",
    2023: "09-07 11.50, 10-05 11.25",
    2025: "05-08 10.75, 07-03 10.50, 09-04 10.25, 10-09 10.00, 11-06 9.75, 12-04 9.50",
    2026: "03-05 9.25",
}


def load(apps: Any, schema_editor: Any) -> None:
    model = apps.get_model("payments", "CivilRate")
    model.objects.bulk_create(
        model(valid_from=date.fromisoformat(f"{year}-{day}"), rate=Decimal(rate))
        for year, changes in RATES.items()
        for day, rate in map(str.split, changes.split(", "))
    )


class Migration(migrations.Migration):
    dependencies = [("payments", "0011_prices_and_households")]
    operations = [migrations.RunPython(load, migrations.RunPython.noop)]
