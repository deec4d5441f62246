import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import common.fields
import common.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0011_closing_and_posting"),
        ("customers", "0008_contacts"),
        ("tariffs", "0009_tax_office"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalOperatorInvoice",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("first_day", models.DateField(verbose_name="from")),
                ("last_day", models.DateField(db_index=True, verbose_name="to")),
                ("net", common.fields.MoneyField(verbose_name="net")),
                ("number", models.CharField(blank=True, max_length=60, verbose_name="number")),
                ("kwh", models.BigIntegerField(blank=True, null=True, verbose_name="kWh")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.point",
                        verbose_name="delivery point",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical item of the operator's invoice",
                "verbose_name_plural": "historical operator's invoices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPurchase",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        db_index=True, help_text="For example the invoice's number.", max_length=60, verbose_name="code"
                    ),
                ),
                ("month", common.fields.MonthField(help_text="The month of delivery.", verbose_name="month")),
                (
                    "kwh",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(-10000000000000),
                            django.core.validators.MaxValueValidator(10000000000000),
                        ],
                        verbose_name="kWh",
                    ),
                ),
                (
                    "net",
                    common.fields.MoneyField(
                        help_text="Below zero for a correction, or for gas sold back.", verbose_name="net"
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical gas purchase",
                "verbose_name_plural": "historical gas purchases",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTaxMonth",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("month", common.fields.MonthField(verbose_name="month")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.invoice",
                        verbose_name="invoice",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical correction's VAT month",
                "verbose_name_plural": "historical corrections' VAT months",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Purchase",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        help_text="For example the invoice's number.", max_length=60, unique=True, verbose_name="code"
                    ),
                ),
                ("month", common.fields.MonthField(help_text="The month of delivery.", verbose_name="month")),
                (
                    "kwh",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(-10000000000000),
                            django.core.validators.MaxValueValidator(10000000000000),
                        ],
                        verbose_name="kWh",
                    ),
                ),
                (
                    "net",
                    common.fields.MoneyField(
                        help_text="Below zero for a correction, or for gas sold back.", verbose_name="net"
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="purchases",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "gas purchase",
                "verbose_name_plural": "gas purchases",
                "ordering": ["-month", "code"],
            },
        ),
        migrations.CreateModel(
            name="TaxMonth",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", common.fields.MonthField(verbose_name="month")),
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tax_month",
                        to="billing.invoice",
                        verbose_name="invoice",
                    ),
                ),
            ],
            options={
                "verbose_name": "correction's VAT month",
                "verbose_name_plural": "corrections' VAT months",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="HandedOver",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", common.fields.MonthField(verbose_name="month")),
                (
                    "format",
                    models.CharField(
                        choices=[("jpk", "JPK_V7M"), ("optima", "Comarch Optima"), ("epp", "InsERT EPP")],
                        max_length=6,
                        verbose_name="file",
                    ),
                ),
                ("made_at", models.DateTimeField(verbose_name="handed over")),
                ("marks", models.JSONField()),
                ("is_outdated", models.BooleanField(default=False, verbose_name="to send again")),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "file for the accountant",
                "verbose_name_plural": "files for the accountant",
                "ordering": ["-month", "seller_id", "format"],
                "default_permissions": ("view",),
                "constraints": [models.UniqueConstraint(fields=("seller", "month", "format"), name="one_file_a_month")],
            },
        ),
        migrations.CreateModel(
            name="OperatorInvoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_day", models.DateField(verbose_name="from")),
                ("last_day", models.DateField(db_index=True, verbose_name="to")),
                ("net", common.fields.MoneyField(verbose_name="net")),
                ("number", models.CharField(blank=True, max_length=60, verbose_name="number")),
                ("kwh", models.BigIntegerField(blank=True, null=True, verbose_name="kWh")),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.point",
                        verbose_name="delivery point",
                    ),
                ),
            ],
            options={
                "verbose_name": "item of the operator's invoice",
                "verbose_name_plural": "operator's invoices",
                "ordering": ["-last_day", "-id"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("point", "first_day", "last_day", "number"), name="one_operator_item"
                    )
                ],
            },
            bases=(common.models.HasPeriod, models.Model),
        ),
    ]
