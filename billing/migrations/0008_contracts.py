import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0007_remade_file"),
        ("customers", "0004_contracts"),
    ]

    operations = [
        migrations.AddField(
            model_name="billedperiod",
            name="contract",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="billed_periods",
                to="customers.contract",
            ),
        ),
        migrations.AddField(
            model_name="invoice",
            name="format",
            field=models.PositiveSmallIntegerField(db_default=1, default=1),
        ),
    ]
