from django.db import migrations, models


class Migration(migrations.Migration):
    """Apart from the one before: PostgreSQL alters no table whose rows the same transaction has changed."""

    dependencies = [("payments", "0009_contracts_of_points")]

    operations = [
        migrations.AlterField(
            model_name="suspension",
            name="contract",
            field=models.ForeignKey(
                on_delete=models.PROTECT, related_name="suspensions", to="customers.contract", verbose_name="contract"
            ),
        ),
    ]
