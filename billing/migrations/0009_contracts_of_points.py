from typing import Any

from django.db import migrations
from django.db.models import F


def name_contracts(apps: Any, schema_editor: Any) -> None:
    """So far each point has one contract, with the point's key."""
    apps.get_model("billing", "BilledPeriod")._base_manager.update(contract_id=F("point_id"))


def forget_contracts(apps: Any, schema_editor: Any) -> None:
    apps.get_model("billing", "BilledPeriod")._base_manager.update(contract=None)


class Migration(migrations.Migration):
    dependencies = [("billing", "0008_contracts"), ("customers", "0005_a_contract_for_each_point")]

    operations = [migrations.RunPython(name_contracts, forget_contracts)]
