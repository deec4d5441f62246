from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("customers", "0001_initial"),
        ("letters", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Invoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("invoice", "invoice"),
                            ("forecast", "forecast invoice"),
                            ("correction", "correction invoice"),
                        ],
                        max_length=10,
                        verbose_name="type",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("draft", "draft"), ("held", "on hold"), ("issued", "issued")],
                        default="draft",
                        max_length=6,
                        verbose_name="state",
                    ),
                ),
                ("number", models.CharField(max_length=32, null=True, unique=True, verbose_name="number")),
                ("sequence", models.PositiveIntegerField(null=True)),
                ("issue_date", models.DateField(db_index=True, null=True, verbose_name="issue date")),
                ("due_date", models.DateField(null=True, verbose_name="due date")),
                ("first_day", models.DateField(verbose_name="from")),
                ("last_day", models.DateField(verbose_name="to")),
                ("net", common.fields.MoneyField(verbose_name="net")),
                ("vat", common.fields.MoneyField(verbose_name="VAT")),
                ("gross", common.fields.MoneyField(verbose_name="gross")),
                ("vat_table", models.JSONField()),
                ("parties", models.JSONField()),
                ("settlement", models.JSONField(default=list)),
                (
                    "corrects_what",
                    models.CharField(
                        blank=True,
                        choices=[("amounts", "Amounts"), ("to_zero", "To Zero"), ("buyer", "Buyer")],
                        max_length=7,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=250, verbose_name="reason")),
                ("hold_reason", models.JSONField(null=True)),
                ("fingerprint", models.CharField(max_length=32)),
                ("issued_at", models.DateTimeField(null=True)),
                (
                    "accepted_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="billing.invoice",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invoices",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "issued_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "invoice",
                "verbose_name_plural": "invoices",
                "ordering": ["-id"],
                "permissions": [("decide_corrections", "Can decide disputed fixes and cancel invoices")],
            },
        ),
        migrations.CreateModel(
            name="BillingRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", common.fields.MonthField(verbose_name="month")),
                ("calculated_at", models.DateTimeField(null=True, verbose_name="last calculated")),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "billing run",
                "verbose_name_plural": "billing runs",
                "ordering": ["-month", "seller_id"],
                "permissions": [("issue_invoices", "Can calculate and issue invoices")],
            },
        ),
        migrations.CreateModel(
            name="ExternalInvoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(blank=True, max_length=60, verbose_name="number")),
                ("first_day", models.DateField(verbose_name="from")),
                ("last_day", models.DateField(verbose_name="to")),
                ("net", common.fields.MoneyField(verbose_name="net")),
                ("gross", common.fields.MoneyField(blank=True, null=True, verbose_name="gross")),
                ("kwh", models.BigIntegerField(blank=True, null=True, verbose_name="kWh")),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="customers.point",
                        verbose_name="delivery point",
                    ),
                ),
            ],
            options={
                "verbose_name": "other system's invoice",
                "verbose_name_plural": "other system's invoices",
                "ordering": ["-last_day", "point_id"],
            },
        ),
        migrations.CreateModel(
            name="Fix",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("ready", "ready to issue"),
                            ("undecided", "waits for a supervisor"),
                            ("blocked", "cannot be rated"),
                        ],
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                ("net", common.fields.MoneyField(default=Decimal("0.00"), verbose_name="net difference")),
                ("reason", models.CharField(blank=True, max_length=200, verbose_name="reason")),
                ("decisions", models.JSONField(default=dict)),
                (
                    "customer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="fix",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "correction to issue",
                "verbose_name_plural": "corrections to issue",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalExternalInvoice",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("number", models.CharField(blank=True, max_length=60, verbose_name="number")),
                ("first_day", models.DateField(verbose_name="from")),
                ("last_day", models.DateField(verbose_name="to")),
                ("net", common.fields.MoneyField(verbose_name="net")),
                ("gross", common.fields.MoneyField(blank=True, null=True, verbose_name="gross")),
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
                "verbose_name": "historical other system's invoice",
                "verbose_name_plural": "historical other system's invoices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalNumberSeries",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("invoice", "invoices"),
                            ("forecast", "forecast invoices"),
                            ("correction", "corrections"),
                            ("interest", "interest notes"),
                            ("debit", "debit notes"),
                        ],
                        max_length=10,
                        verbose_name="documents",
                    ),
                ),
                (
                    "year",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1990),
                            django.core.validators.MaxValueValidator(2100),
                        ],
                        verbose_name="year",
                    ),
                ),
                (
                    "prefix",
                    models.CharField(
                        help_text="FV/ABC in FV/ABC/2026/00001.",
                        max_length=12,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]+(/[A-Z0-9]+)*\\Z", "Use capital letters, digits and slashes, like FV/ABC."
                            )
                        ],
                        verbose_name="prefix",
                    ),
                ),
                (
                    "first_number",
                    models.PositiveIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(9999999),
                        ],
                        verbose_name="first number",
                    ),
                ),
                ("used", models.PositiveIntegerField(default=0, editable=False, verbose_name="numbers used")),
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
                "verbose_name": "historical number series",
                "verbose_name_plural": "historical number series of documents",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="InvoiceFile",
            fields=[
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="pdf",
                        serialize=False,
                        to="billing.invoice",
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("sha256", models.CharField(max_length=64)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="invoice",
            name="run",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="invoices",
                to="billing.billingrun",
                verbose_name="billing run",
            ),
        ),
        migrations.AddField(
            model_name="invoice",
            name="seller",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="invoices",
                to="tariffs.seller",
                verbose_name="seller",
            ),
        ),
        migrations.CreateModel(
            name="HistoricalCharge",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("fee", "fee"), ("bonifikata", "bonifikata")],
                        default="fee",
                        editable=False,
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("name", models.CharField(max_length=280, verbose_name="name on the invoice")),
                (
                    "net",
                    common.fields.MoneyField(
                        help_text="A negative amount lowers the invoice.", verbose_name="net amount (zł)"
                    ),
                ),
                (
                    "vat_rate",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("23"),
                        max_digits=4,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="VAT rate (%)",
                    ),
                ),
                ("outside_vat", models.BooleanField(default=False, editable=False, verbose_name="outside VAT")),
                ("credited_on", models.DateField(editable=False, null=True, verbose_name="credited to the account on")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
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
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.invoice",
                        verbose_name="invoice",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical one-off charge",
                "verbose_name_plural": "historical one-off charges",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("fee", "fee"), ("bonifikata", "bonifikata")],
                        default="fee",
                        editable=False,
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("name", models.CharField(max_length=280, verbose_name="name on the invoice")),
                (
                    "net",
                    common.fields.MoneyField(
                        help_text="A negative amount lowers the invoice.", verbose_name="net amount (zł)"
                    ),
                ),
                (
                    "vat_rate",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("23"),
                        max_digits=4,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="VAT rate (%)",
                    ),
                ),
                ("outside_vat", models.BooleanField(default=False, editable=False, verbose_name="outside VAT")),
                ("credited_on", models.DateField(editable=False, null=True, verbose_name="credited to the account on")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="customers.point",
                        verbose_name="delivery point",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="billing.invoice",
                        verbose_name="invoice",
                    ),
                ),
            ],
            options={
                "verbose_name": "one-off charge",
                "verbose_name_plural": "one-off charges",
                "ordering": ["-date", "-id"],
            },
        ),
        migrations.CreateModel(
            name="InvoicePeriod",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("point_code", models.CharField(max_length=40)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("actual", "actual use"),
                            ("estimated", "estimated use"),
                            ("forecast", "forecast use"),
                        ],
                        max_length=9,
                    ),
                ),
                ("group", models.CharField(max_length=20)),
                ("m3", models.BigIntegerField()),
                ("conversion_factor", models.DecimalField(decimal_places=3, max_digits=6)),
                ("kwh", models.BigIntegerField()),
                ("details", models.JSONField()),
                ("continues", models.BigIntegerField(null=True)),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="periods", to="billing.invoice"
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invoice_periods",
                        to="customers.point",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="InvoiceLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("point_code", models.CharField(blank=True, max_length=40)),
                ("kind", models.CharField(max_length=21)),
                ("price_kind", models.CharField(blank=True, max_length=7)),
                ("name", models.CharField(max_length=300)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("quantity", models.DecimalField(decimal_places=6, max_digits=20)),
                ("unit", models.CharField(max_length=10)),
                ("unit_price", models.DecimalField(decimal_places=8, max_digits=20)),
                ("net", common.fields.MoneyField()),
                ("vat_rate", models.DecimalField(decimal_places=2, max_digits=4)),
                ("fixed_vat", common.fields.MoneyField(null=True)),
                ("is_before", models.BooleanField(default=False)),
                ("source_id", models.BigIntegerField(null=True)),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="lines", to="billing.invoice"
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="billing.invoiceperiod",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="BilledPeriod",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("basis", models.CharField(max_length=9)),
                ("kwh", models.BigIntegerField()),
                ("net", common.fields.MoneyField()),
                ("vat_rate", models.DecimalField(decimal_places=2, max_digits=4)),
                ("waived", common.fields.MoneyField(default=Decimal("0.00"))),
                ("usage", models.JSONField()),
                ("closing", models.JSONField()),
                ("is_forecast", models.BooleanField(default=False)),
                ("forecast_vat", common.fields.MoneyField(default=Decimal("0.00"))),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="billed_periods", to="customers.point"
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="billed_periods", to="billing.invoice"
                    ),
                ),
                (
                    "settled_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settled_forecasts",
                        to="billing.invoice",
                    ),
                ),
                (
                    "standing",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.invoiceperiod",
                    ),
                ),
            ],
            options={
                "ordering": ["first_day", "id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="NumberSeries",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("invoice", "invoices"),
                            ("forecast", "forecast invoices"),
                            ("correction", "corrections"),
                            ("interest", "interest notes"),
                            ("debit", "debit notes"),
                        ],
                        max_length=10,
                        verbose_name="documents",
                    ),
                ),
                (
                    "year",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1990),
                            django.core.validators.MaxValueValidator(2100),
                        ],
                        verbose_name="year",
                    ),
                ),
                (
                    "prefix",
                    models.CharField(
                        help_text="FV/ABC in FV/ABC/2026/00001.",
                        max_length=12,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]+(/[A-Z0-9]+)*\\Z", "Use capital letters, digits and slashes, like FV/ABC."
                            )
                        ],
                        verbose_name="prefix",
                    ),
                ),
                (
                    "first_number",
                    models.PositiveIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(9999999),
                        ],
                        verbose_name="first number",
                    ),
                ),
                ("used", models.PositiveIntegerField(default=0, editable=False, verbose_name="numbers used")),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="series",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "number series",
                "verbose_name_plural": "number series of documents",
                "ordering": ["-year", "prefix"],
            },
        ),
        migrations.AddField(
            model_name="invoice",
            name="series",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="invoices",
                to="billing.numberseries",
            ),
        ),
        migrations.CreateModel(
            name="DebitNote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.PositiveIntegerField()),
                ("number", models.CharField(max_length=32, unique=True, verbose_name="number")),
                ("issue_date", models.DateField(verbose_name="issue date")),
                ("due_date", models.DateField(verbose_name="due date")),
                ("amount", common.fields.MoneyField(verbose_name="amount")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debit_notes",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "letter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="note", to="letters.letter"
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notes",
                        to="billing.numberseries",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Problem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("cause", models.CharField(max_length=20)),
                ("reason", models.JSONField()),
                ("key", models.BigIntegerField(default=0)),
                ("day", models.DateField(null=True)),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="customers.point",
                        verbose_name="delivery point",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="problems", to="billing.billingrun"
                    ),
                ),
            ],
            options={
                "verbose_name": "blocked point",
                "verbose_name_plural": "blocked points",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RunPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("customer_ids", models.JSONField()),
                ("order", models.JSONField()),
                ("done", models.BooleanField(default=False)),
                ("issued", models.PositiveIntegerField(default=0)),
                ("changed", models.PositiveIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="billing.billingrun"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="date")),
                ("amount", common.fields.MoneyField(verbose_name="net")),
                (
                    "billed",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="waivers", to="billing.billedperiod"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "waived undercharge",
                "verbose_name_plural": "waived undercharges",
                "ordering": ["-id"],
            },
        ),
        migrations.AddConstraint(
            model_name="billingrun",
            constraint=models.UniqueConstraint(fields=("seller", "month"), name="one_run_a_month"),
        ),
        migrations.AddConstraint(
            model_name="externalinvoice",
            constraint=models.UniqueConstraint(fields=("point", "first_day"), name="one_external_invoice_a_period"),
        ),
        migrations.AddConstraint(
            model_name="billedperiod",
            constraint=models.UniqueConstraint(
                fields=("point", "is_forecast", "first_day"), name="no_day_is_billed_twice"
            ),
        ),
        migrations.AddConstraint(
            model_name="numberseries",
            constraint=models.UniqueConstraint(fields=("seller", "kind", "year"), name="one_series_a_year"),
        ),
        migrations.AddConstraint(
            model_name="numberseries",
            constraint=models.UniqueConstraint(fields=("prefix", "year"), name="one_series_a_prefix"),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(fields=("series", "sequence"), name="no_number_twice"),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("issue_date__isnull", False), ("number__isnull", False), ("status", "issued")),
                    models.Q(models.Q(("status", "issued"), _negated=True), ("number", None)),
                    _connector="OR",
                ),
                name="only_issued_invoices_have_numbers",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("gross", django.db.models.expressions.CombinedExpression(models.F("net"), "+", models.F("vat")))
                ),
                name="gross_is_net_plus_vat",
            ),
        ),
        migrations.AddConstraint(
            model_name="debitnote",
            constraint=models.UniqueConstraint(fields=("series", "sequence"), name="no_note_number_twice"),
        ),
    ]
