import django.db.models.deletion
from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0011_closing_and_posting"),
        ("customers", "0008_contacts"),
        ("letters", "0002_pause"),
        ("payments", "0012_civil_rates"),
        ("tariffs", "0008_not_for_households"),
    ]

    operations = [
        migrations.CreateModel(
            name="Unpaid",
            fields=[
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="unpaid",
                        serialize=False,
                        to="billing.invoice",
                    ),
                ),
                ("due_date", models.DateField()),
                ("left", common.fields.MoneyField()),
                ("is_begun", models.BooleanField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.RemoveConstraint(
            model_name="notice",
            name="one_notice_a_version",
        ),
        migrations.AddField(
            model_name="historicalnotice",
            name="rates",
            field=models.CharField(blank=True, editable=False, max_length=32),
        ),
        migrations.AddField(
            model_name="notice",
            name="rates",
            field=models.CharField(blank=True, editable=False, max_length=32),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(
                fields=("customer", "version", "rates"), name="one_notice_of_the_same_rates"
            ),
        ),
        migrations.AddField(
            model_name="unpaid",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="customers.customer"
            ),
        ),
    ]
