from django.db import migrations, models


class Migration(migrations.Migration):
    """Apart from the one before: PostgreSQL alters no table whose rows the same transaction has changed."""

    dependencies = [("billing", "0009_contracts_of_points")]

    operations = [
        migrations.AlterField(
            model_name="billedperiod",
            name="contract",
            field=models.ForeignKey(on_delete=models.PROTECT, related_name="billed_periods", to="customers.contract"),
        ),
    ]
