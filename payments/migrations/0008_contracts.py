import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0004_contracts"),
        ("letters", "0002_pause"),
        ("payments", "0007_statement_balances_and_twins"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="suspension",
            name="one_suspension_at_a_time",
        ),
        migrations.AddField(
            model_name="historicalsuspension",
            name="contract",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="customers.contract",
                verbose_name="contract",
            ),
        ),
        migrations.AddField(
            model_name="suspension",
            name="contract",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="suspensions",
                to="customers.contract",
                verbose_name="contract",
            ),
        ),
        migrations.AddConstraint(
            model_name="suspension",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_on", None)), fields=("contract",), name="one_suspension_at_a_time"
            ),
        ),
    ]
