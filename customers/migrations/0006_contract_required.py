from django.db import migrations, models


class Migration(migrations.Migration):
    """Apart from the one before: PostgreSQL alters no table whose rows the same transaction has changed."""

    dependencies = [("customers", "0005_a_contract_for_each_point")]

    operations = [
        migrations.AlterField(
            model_name="terms",
            name="contract",
            field=models.ForeignKey(
                on_delete=models.CASCADE, related_name="terms", to="customers.contract", verbose_name="contract"
            ),
        ),
    ]
