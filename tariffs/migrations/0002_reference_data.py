from datetime import date
from decimal import Decimal
from typing import Any

from django.db import migrations

VAT = {date(2011, 1, 1): 23, date(2022, 1, 1): 8, date(2022, 2, 1): 0, date(2023, 1, 1): 23}
EXCISE = {date(2013, 11, 1): Decimal("1.28"), date(2022, 1, 1): Decimal("1.38")}


def load(apps: Any, schema_editor: Any) -> None:
    for name, rates in (("VatRate", VAT), ("ExciseRate", EXCISE)):
        model = apps.get_model("tariffs", name)
        model.objects.bulk_create(model(valid_from=day, rate=rate) for day, rate in rates.items())


class Migration(migrations.Migration):
    dependencies = [("tariffs", "0001_initial")]
    operations = [migrations.RunPython(load, migrations.RunPython.noop)]
