from typing import Any

from django.db import migrations


def close(apps: Any, schema_editor: Any) -> None:
    versions = apps.get_model("tariffs", "TariffVersion").objects
    versions.filter(tariff__kind="sale", tariff__code__in=["energomedia", "efengaz"]).update(households=False)


class Migration(migrations.Migration):
    dependencies = [("tariffs", "0007_prices_and_households")]
    operations = [migrations.RunPython(close, migrations.RunPython.noop)]
