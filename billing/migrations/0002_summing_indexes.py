from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0001_initial"),
        ("customers", "0002_recipient_units"),
        ("tariffs", "0002_reference_data"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="billedperiod",
            index=models.Index(fields=["last_day", "is_forecast", "kwh", "net"], name="billing_bil_last_da_902b28_idx"),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(fields=["run", "status", "gross"], name="billing_inv_run_id_c86bbc_idx"),
        ),
    ]
