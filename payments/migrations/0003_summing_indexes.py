from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0002_summing_indexes"),
        ("customers", "0002_recipient_units"),
        ("payments", "0002_reference_data"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="ledgerentry",
            index=models.Index(fields=["customer", "due_date", "amount"], name="payments_le_custome_ad854c_idx"),
        ),
    ]
