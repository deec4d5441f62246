from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ExciseRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(unique=True, verbose_name="valid from")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=6,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="rate (zł/GJ)",
                    ),
                ),
                (
                    "gj_per_m3",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0.031"),
                        max_digits=6,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="statutory GJ per m³",
                    ),
                ),
            ],
            options={
                "verbose_name": "excise rate",
                "verbose_name_plural": "excise rates",
                "ordering": ["-valid_from"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="VatRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(unique=True, verbose_name="valid from")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=4,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="rate (%)",
                    ),
                ),
            ],
            options={
                "verbose_name": "VAT rate",
                "verbose_name_plural": "VAT rates",
                "ordering": ["-valid_from"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="CalorificValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "area",
                    common.fields.AreaField(
                        help_text="The operator's calorific area (ORCS), as on the points.",
                        max_length=40,
                        verbose_name="area",
                    ),
                ),
                ("month", common.fields.MonthField(verbose_name="month")),
                ("value", models.DecimalField(decimal_places=6, max_digits=9, verbose_name="value")),
                (
                    "unit",
                    models.CharField(
                        choices=[("MJ/m3", "MJ/m³"), ("kWh/m3", "kWh/m³")], max_length=6, verbose_name="unit"
                    ),
                ),
            ],
            options={
                "verbose_name": "calorific value",
                "verbose_name_plural": "calorific values",
                "ordering": ["-month", "area"],
                "constraints": [models.UniqueConstraint(fields=("area", "month"), name="one_calorific_value_a_month")],
            },
        ),
        migrations.CreateModel(
            name="HistoricalCalorificValue",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "area",
                    common.fields.AreaField(
                        help_text="The operator's calorific area (ORCS), as on the points.",
                        max_length=40,
                        verbose_name="area",
                    ),
                ),
                ("month", common.fields.MonthField(verbose_name="month")),
                ("value", models.DecimalField(decimal_places=6, max_digits=9, verbose_name="value")),
                (
                    "unit",
                    models.CharField(
                        choices=[("MJ/m3", "MJ/m³"), ("kWh/m3", "kWh/m³")], max_length=6, verbose_name="unit"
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
            ],
            options={
                "verbose_name": "historical calorific value",
                "verbose_name_plural": "historical calorific values",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalExciseRate",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("valid_from", models.DateField(db_index=True, verbose_name="valid from")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=6,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="rate (zł/GJ)",
                    ),
                ),
                (
                    "gj_per_m3",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0.031"),
                        max_digits=6,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="statutory GJ per m³",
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
            ],
            options={
                "verbose_name": "historical excise rate",
                "verbose_name_plural": "historical excise rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSeller",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("street", models.CharField(max_length=120, verbose_name="street and number")),
                ("postal_code", common.fields.PostalCodeField(max_length=6, verbose_name="postal code")),
                ("city", models.CharField(max_length=80, verbose_name="city")),
                (
                    "code",
                    models.CharField(
                        db_index=True, help_text="A short name used in files.", max_length=40, verbose_name="code"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("nip", common.fields.NipField(max_length=10, verbose_name="NIP")),
                ("bank_account", common.fields.AccountField(max_length=26, verbose_name="bank account")),
                (
                    "vat_rounding",
                    models.CharField(
                        choices=[("total", "on each rate's total"), ("line", "on each line")],
                        default="total",
                        max_length=5,
                        verbose_name="VAT rounding",
                    ),
                ),
                (
                    "mark",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        help_text="ABC in FV/ABC/2026/00001. Left empty, it is taken from the name.",
                        max_length=6,
                        validators=[
                            django.core.validators.RegexValidator("^[A-Z0-9]+$", "Use capital letters and digits only.")
                        ],
                        verbose_name="mark in document numbers",
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="phone")),
                (
                    "logo",
                    models.TextField(
                        blank=True, help_text="PNG or JPEG, up to 5 MB.", max_length=100, verbose_name="logo"
                    ),
                ),
                (
                    "efficiency_url",
                    models.URLField(
                        blank=True,
                        help_text="Printed on invoices. Left empty, they point to the regulator's site, www.ure.gov.pl.",
                        max_length=100,
                        verbose_name="page about typical use and efficiency",
                    ),
                ),
                (
                    "footer",
                    models.CharField(
                        blank=True,
                        help_text="For example the KRS number and share capital.",
                        max_length=250,
                        verbose_name="invoice footer",
                    ),
                ),
                (
                    "review_above",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A draft whose gross amount is higher waits for a clerk's approval.",
                        null=True,
                        verbose_name="hold invoices above (zł)",
                    ),
                ),
                (
                    "virtual_account_prefix",
                    models.CharField(
                        blank=True,
                        help_text="The bank's 8 digits and the seller's 4. Each customer then pays into an account of their own.",
                        max_length=12,
                        validators=[django.core.validators.RegexValidator("^[0-9]{12}\\Z", "Enter exactly 12 digits.")],
                        verbose_name="virtual accounts begin with",
                    ),
                ),
                (
                    "statement_accounts",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas, as the bank names them, such as the account behind the virtual ones.",
                        max_length=200,
                        verbose_name="other accounts on statements",
                    ),
                ),
                (
                    "bonifikata_outside_vat",
                    models.BooleanField(
                        default=False,
                        help_text="Deducted from the amount to pay, not as a line with VAT.",
                        verbose_name="bonifikaty outside VAT",
                    ),
                ),
                (
                    "warns_before_suspension",
                    models.BooleanField(
                        default=True,
                        help_text="A written warning, with 14 days from its receipt.",
                        verbose_name="warn before suspending",
                    ),
                ),
                (
                    "complaint_stays_suspension",
                    models.BooleanField(default=True, verbose_name="an open complaint stays a suspension"),
                ),
                (
                    "has_portal",
                    models.BooleanField(
                        default=False,
                        help_text="Customers sign in by a link that is sent to their e-mail.",
                        verbose_name="customer pages",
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
            ],
            options={
                "verbose_name": "historical seller",
                "verbose_name_plural": "historical sellers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalVatRate",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("valid_from", models.DateField(db_index=True, verbose_name="valid from")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=4,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="rate (%)",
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
            ],
            options={
                "verbose_name": "historical VAT rate",
                "verbose_name_plural": "historical VAT rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Seller",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("street", models.CharField(max_length=120, verbose_name="street and number")),
                ("postal_code", common.fields.PostalCodeField(max_length=6, verbose_name="postal code")),
                ("city", models.CharField(max_length=80, verbose_name="city")),
                (
                    "code",
                    models.CharField(
                        help_text="A short name used in files.", max_length=40, unique=True, verbose_name="code"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("nip", common.fields.NipField(max_length=10, verbose_name="NIP")),
                ("bank_account", common.fields.AccountField(max_length=26, verbose_name="bank account")),
                (
                    "vat_rounding",
                    models.CharField(
                        choices=[("total", "on each rate's total"), ("line", "on each line")],
                        default="total",
                        max_length=5,
                        verbose_name="VAT rounding",
                    ),
                ),
                (
                    "mark",
                    models.CharField(
                        blank=True,
                        help_text="ABC in FV/ABC/2026/00001. Left empty, it is taken from the name.",
                        max_length=6,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator("^[A-Z0-9]+$", "Use capital letters and digits only.")
                        ],
                        verbose_name="mark in document numbers",
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="phone")),
                (
                    "logo",
                    models.FileField(
                        blank=True, help_text="PNG or JPEG, up to 5 MB.", upload_to="", verbose_name="logo"
                    ),
                ),
                (
                    "efficiency_url",
                    models.URLField(
                        blank=True,
                        help_text="Printed on invoices. Left empty, they point to the regulator's site, www.ure.gov.pl.",
                        max_length=100,
                        verbose_name="page about typical use and efficiency",
                    ),
                ),
                (
                    "footer",
                    models.CharField(
                        blank=True,
                        help_text="For example the KRS number and share capital.",
                        max_length=250,
                        verbose_name="invoice footer",
                    ),
                ),
                (
                    "review_above",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="A draft whose gross amount is higher waits for a clerk's approval.",
                        null=True,
                        verbose_name="hold invoices above (zł)",
                    ),
                ),
                (
                    "virtual_account_prefix",
                    models.CharField(
                        blank=True,
                        help_text="The bank's 8 digits and the seller's 4. Each customer then pays into an account of their own.",
                        max_length=12,
                        validators=[django.core.validators.RegexValidator("^[0-9]{12}\\Z", "Enter exactly 12 digits.")],
                        verbose_name="virtual accounts begin with",
                    ),
                ),
                (
                    "statement_accounts",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas, as the bank names them, such as the account behind the virtual ones.",
                        max_length=200,
                        verbose_name="other accounts on statements",
                    ),
                ),
                (
                    "bonifikata_outside_vat",
                    models.BooleanField(
                        default=False,
                        help_text="Deducted from the amount to pay, not as a line with VAT.",
                        verbose_name="bonifikaty outside VAT",
                    ),
                ),
                (
                    "warns_before_suspension",
                    models.BooleanField(
                        default=True,
                        help_text="A written warning, with 14 days from its receipt.",
                        verbose_name="warn before suspending",
                    ),
                ),
                (
                    "complaint_stays_suspension",
                    models.BooleanField(default=True, verbose_name="an open complaint stays a suspension"),
                ),
                (
                    "has_portal",
                    models.BooleanField(
                        default=False,
                        help_text="Customers sign in by a link that is sent to their e-mail.",
                        verbose_name="customer pages",
                    ),
                ),
                (
                    "users",
                    models.ManyToManyField(
                        blank=True, editable=False, related_name="sellers", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name": "seller",
                "verbose_name_plural": "sellers",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalTariff",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.CharField(help_text="A short name used in files.", max_length=40, verbose_name="code")),
                (
                    "kind",
                    models.CharField(
                        choices=[("sale", "sale"), ("distribution", "distribution")],
                        default="sale",
                        max_length=12,
                        verbose_name="kind",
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
                        help_text="Empty for an operator's distribution tariff, which all sellers share.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical tariff",
                "verbose_name_plural": "historical tariffs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalReferencePrice",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "month",
                    common.fields.MonthField(help_text="The month in which the price applies.", verbose_name="month"),
                ),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=5,
                        max_digits=9,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="price (gr/kWh)",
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
                "verbose_name": "historical reference price (CRG)",
                "verbose_name_plural": "historical reference prices (CRG)",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(help_text="A short name used in files.", max_length=40, verbose_name="code")),
                (
                    "kind",
                    models.CharField(
                        choices=[("sale", "sale"), ("distribution", "distribution")],
                        default="sale",
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty for an operator's distribution tariff, which all sellers share.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tariffs",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff",
                "verbose_name_plural": "tariffs",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalTariffVersion",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                (
                    "name",
                    models.CharField(help_text="As it is printed on invoices.", max_length=120, verbose_name="name"),
                ),
                (
                    "calorific_month",
                    models.CharField(
                        choices=[("standard", "the months of the period"), ("previous", "the month before each")],
                        default="standard",
                        max_length=10,
                        verbose_name="calorific value taken from",
                    ),
                ),
                (
                    "split_readings",
                    models.CharField(
                        choices=[("any", "any accepted reading"), ("recorder", "recorder readings only")],
                        default="any",
                        max_length=10,
                        verbose_name="a price change is split by",
                    ),
                ),
                (
                    "monthly_fee_split",
                    models.CharField(
                        choices=[("period_days", "the period's days"), ("calendar_month", "calendar months")],
                        default="period_days",
                        max_length=15,
                        verbose_name="a change of a monthly fee is split by",
                    ),
                ),
                (
                    "undercharge_limit",
                    models.CharField(
                        choices=[("small", "points up to 110 kWh/h"), ("all", "all points")],
                        default="small",
                        max_length=5,
                        verbose_name="undercharges limited to the last period for",
                    ),
                ),
                (
                    "unrecorded_second_rung",
                    models.CharField(
                        choices=[("daily_average", "a comparable daily average"), ("next_period", "the next period")],
                        default="daily_average",
                        max_length=15,
                        verbose_name="unrecorded use without last year's data",
                    ),
                ),
                (
                    "forecasts",
                    models.CharField(
                        choices=[
                            ("none", "not allowed"),
                            ("weekly", "at most every 7 days"),
                            ("monthly", "at most monthly"),
                        ],
                        default="monthly",
                        max_length=7,
                        verbose_name="forecast invoices",
                    ),
                ),
                (
                    "forecast_groups",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas. Empty means all.",
                        max_length=100,
                        verbose_name="groups with forecasts",
                    ),
                ),
                (
                    "lower_prices",
                    models.CharField(
                        choices=[
                            ("none", "not allowed"),
                            ("prices", "gas prices"),
                            ("prices_and_subscription", "gas prices and subscription"),
                        ],
                        default="none",
                        max_length=25,
                        verbose_name="lower rates for a whole group",
                    ),
                ),
                (
                    "individual_price_above_mwh",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Empty if none is allowed.",
                        null=True,
                        verbose_name="individual price above (MWh a year)",
                    ),
                ),
                (
                    "overrun_multiplier",
                    models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="capacity overrun multiplier"),
                ),
                (
                    "bonifikaty",
                    models.CharField(
                        choices=[("automatic", "without a request"), ("on_request", "on a written request")],
                        default="automatic",
                        max_length=10,
                        verbose_name="bonifikaty are granted",
                    ),
                ),
                (
                    "termination_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Empty if the tariff gives none.",
                        null=True,
                        verbose_name="days to give notice after a tariff change",
                    ),
                ),
                (
                    "quality_multiplier",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        help_text="Empty means 2.",
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="gas quality multiplier",
                    ),
                ),
                (
                    "dew_point_multiplier",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        help_text="Empty means 0,1.",
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="dew point multiplier",
                    ),
                ),
                ("clause_volume", models.CharField(blank=True, max_length=30, verbose_name="readings and volume")),
                ("clause_conversion", models.CharField(blank=True, max_length=30, verbose_name="conversion factor")),
                ("clause_energy", models.CharField(blank=True, max_length=30, verbose_name="energy")),
                ("clause_gas", models.CharField(blank=True, max_length=30, verbose_name="gas charge")),
                ("clause_subscription", models.CharField(blank=True, max_length=30, verbose_name="subscription")),
                ("clause_price_change", models.CharField(blank=True, max_length=30, verbose_name="price change")),
                (
                    "clause_subscription_change",
                    models.CharField(blank=True, max_length=30, verbose_name="subscription change"),
                ),
                ("clause_distribution", models.CharField(blank=True, max_length=30, verbose_name="distribution")),
                ("clause_lower_price", models.CharField(blank=True, max_length=30, verbose_name="lower prices")),
                ("clause_estimate", models.CharField(blank=True, max_length=30, verbose_name="estimate")),
                ("clause_unrecorded", models.CharField(blank=True, max_length=30, verbose_name="unrecorded use")),
                ("clause_forecast", models.CharField(blank=True, max_length=30, verbose_name="forecast")),
                ("clause_correction", models.CharField(blank=True, max_length=30, verbose_name="correction")),
                (
                    "clause_termination",
                    models.CharField(blank=True, max_length=30, verbose_name="notice after a tariff change"),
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
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical tariff version",
                "verbose_name_plural": "historical tariff versions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGroupOffer",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                (
                    "subscription",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="subscription (zł a month)",
                    ),
                ),
                (
                    "price_exempt",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="exempt price (gr/kWh)",
                    ),
                ),
                (
                    "price_heating",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="heating price (gr/kWh)",
                    ),
                ),
                (
                    "price_resale",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="resale price (gr/kWh)",
                    ),
                ),
                (
                    "price_reserve",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reserve price (gr/kWh)",
                    ),
                ),
                (
                    "name",
                    models.CharField(help_text="As it is printed on invoices.", max_length=80, verbose_name="name"),
                ),
                ("group", models.CharField(max_length=20, verbose_name="group")),
                (
                    "for_everyone",
                    models.BooleanField(
                        default=True,
                        help_text="Otherwise any point of the group may take it up in its contract terms.",
                        verbose_name="applies to the whole group at once",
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
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        limit_choices_to={"kind": "sale"},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical lower price offer",
                "verbose_name_plural": "historical lower price offers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="GroupOffer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                (
                    "subscription",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="subscription (zł a month)",
                    ),
                ),
                (
                    "price_exempt",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="exempt price (gr/kWh)",
                    ),
                ),
                (
                    "price_heating",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="heating price (gr/kWh)",
                    ),
                ),
                (
                    "price_resale",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="resale price (gr/kWh)",
                    ),
                ),
                (
                    "price_reserve",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reserve price (gr/kWh)",
                    ),
                ),
                (
                    "name",
                    models.CharField(help_text="As it is printed on invoices.", max_length=80, verbose_name="name"),
                ),
                ("group", models.CharField(max_length=20, verbose_name="group")),
                (
                    "for_everyone",
                    models.BooleanField(
                        default=True,
                        help_text="Otherwise any point of the group may take it up in its contract terms.",
                        verbose_name="applies to the whole group at once",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        limit_choices_to={"kind": "sale"},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "lower price offer",
                "verbose_name_plural": "lower price offers",
                "ordering": ["-valid_from"],
            },
        ),
        migrations.CreateModel(
            name="TariffVersion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                (
                    "name",
                    models.CharField(help_text="As it is printed on invoices.", max_length=120, verbose_name="name"),
                ),
                (
                    "calorific_month",
                    models.CharField(
                        choices=[("standard", "the months of the period"), ("previous", "the month before each")],
                        default="standard",
                        max_length=10,
                        verbose_name="calorific value taken from",
                    ),
                ),
                (
                    "split_readings",
                    models.CharField(
                        choices=[("any", "any accepted reading"), ("recorder", "recorder readings only")],
                        default="any",
                        max_length=10,
                        verbose_name="a price change is split by",
                    ),
                ),
                (
                    "monthly_fee_split",
                    models.CharField(
                        choices=[("period_days", "the period's days"), ("calendar_month", "calendar months")],
                        default="period_days",
                        max_length=15,
                        verbose_name="a change of a monthly fee is split by",
                    ),
                ),
                (
                    "undercharge_limit",
                    models.CharField(
                        choices=[("small", "points up to 110 kWh/h"), ("all", "all points")],
                        default="small",
                        max_length=5,
                        verbose_name="undercharges limited to the last period for",
                    ),
                ),
                (
                    "unrecorded_second_rung",
                    models.CharField(
                        choices=[("daily_average", "a comparable daily average"), ("next_period", "the next period")],
                        default="daily_average",
                        max_length=15,
                        verbose_name="unrecorded use without last year's data",
                    ),
                ),
                (
                    "forecasts",
                    models.CharField(
                        choices=[
                            ("none", "not allowed"),
                            ("weekly", "at most every 7 days"),
                            ("monthly", "at most monthly"),
                        ],
                        default="monthly",
                        max_length=7,
                        verbose_name="forecast invoices",
                    ),
                ),
                (
                    "forecast_groups",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas. Empty means all.",
                        max_length=100,
                        verbose_name="groups with forecasts",
                    ),
                ),
                (
                    "lower_prices",
                    models.CharField(
                        choices=[
                            ("none", "not allowed"),
                            ("prices", "gas prices"),
                            ("prices_and_subscription", "gas prices and subscription"),
                        ],
                        default="none",
                        max_length=25,
                        verbose_name="lower rates for a whole group",
                    ),
                ),
                (
                    "individual_price_above_mwh",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Empty if none is allowed.",
                        null=True,
                        verbose_name="individual price above (MWh a year)",
                    ),
                ),
                (
                    "overrun_multiplier",
                    models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="capacity overrun multiplier"),
                ),
                (
                    "bonifikaty",
                    models.CharField(
                        choices=[("automatic", "without a request"), ("on_request", "on a written request")],
                        default="automatic",
                        max_length=10,
                        verbose_name="bonifikaty are granted",
                    ),
                ),
                (
                    "termination_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Empty if the tariff gives none.",
                        null=True,
                        verbose_name="days to give notice after a tariff change",
                    ),
                ),
                (
                    "quality_multiplier",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        help_text="Empty means 2.",
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="gas quality multiplier",
                    ),
                ),
                (
                    "dew_point_multiplier",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        help_text="Empty means 0,1.",
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="dew point multiplier",
                    ),
                ),
                ("clause_volume", models.CharField(blank=True, max_length=30, verbose_name="readings and volume")),
                ("clause_conversion", models.CharField(blank=True, max_length=30, verbose_name="conversion factor")),
                ("clause_energy", models.CharField(blank=True, max_length=30, verbose_name="energy")),
                ("clause_gas", models.CharField(blank=True, max_length=30, verbose_name="gas charge")),
                ("clause_subscription", models.CharField(blank=True, max_length=30, verbose_name="subscription")),
                ("clause_price_change", models.CharField(blank=True, max_length=30, verbose_name="price change")),
                (
                    "clause_subscription_change",
                    models.CharField(blank=True, max_length=30, verbose_name="subscription change"),
                ),
                ("clause_distribution", models.CharField(blank=True, max_length=30, verbose_name="distribution")),
                ("clause_lower_price", models.CharField(blank=True, max_length=30, verbose_name="lower prices")),
                ("clause_estimate", models.CharField(blank=True, max_length=30, verbose_name="estimate")),
                ("clause_unrecorded", models.CharField(blank=True, max_length=30, verbose_name="unrecorded use")),
                ("clause_forecast", models.CharField(blank=True, max_length=30, verbose_name="forecast")),
                ("clause_correction", models.CharField(blank=True, max_length=30, verbose_name="correction")),
                (
                    "clause_termination",
                    models.CharField(blank=True, max_length=30, verbose_name="notice after a tariff change"),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff version",
                "verbose_name_plural": "tariff versions",
                "ordering": ["tariff__code", "-valid_from"],
            },
        ),
        migrations.CreateModel(
            name="TariffGroup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "subscription",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="subscription (zł a month)",
                    ),
                ),
                (
                    "price_exempt",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="exempt price (gr/kWh)",
                    ),
                ),
                (
                    "price_heating",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="heating price (gr/kWh)",
                    ),
                ),
                (
                    "price_resale",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="resale price (gr/kWh)",
                    ),
                ),
                (
                    "price_reserve",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reserve price (gr/kWh)",
                    ),
                ),
                ("code", models.CharField(max_length=20, verbose_name="group")),
                (
                    "capacity_above",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="capacity above (kWh/h)"),
                ),
                (
                    "capacity_up_to",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="capacity up to (kWh/h)"),
                ),
                (
                    "capacity_below",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="capacity below (kWh/h)"),
                ),
                (
                    "annual_above",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="yearly kWh above"),
                ),
                (
                    "annual_up_to",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="yearly kWh up to"),
                ),
                (
                    "variable",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="variable rate (gr/kWh)",
                    ),
                ),
                (
                    "fixed_monthly",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="fixed rate (zł a month)",
                    ),
                ),
                (
                    "fixed_capacity",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="fixed rate (gr per kWh/h per hour)",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="groups",
                        to="tariffs.tariffversion",
                        verbose_name="tariff version",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff group",
                "verbose_name_plural": "tariff groups",
                "ordering": ["id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="TariffFee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        help_text="“resumption” is charged when supply is resumed.", max_length=30, verbose_name="code"
                    ),
                ),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                (
                    "amount",
                    common.fields.MoneyField(
                        blank=True,
                        help_text="Empty if it is charged at cost or at the operator's rate.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="net amount (zł)",
                    ),
                ),
                ("clause", models.CharField(blank=True, max_length=30, verbose_name="clause")),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="fees",
                        to="tariffs.tariffversion",
                        verbose_name="tariff version",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff fee",
                "verbose_name_plural": "tariff fees",
                "ordering": ["id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="TariffBonifikata",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=30, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "amount",
                    common.fields.MoneyField(
                        validators=[django.core.validators.MinValueValidator(0)], verbose_name="net amount (zł)"
                    ),
                ),
                ("per_day", models.BooleanField(default=False, verbose_name="for each day")),
                (
                    "groups",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas. Empty means all.",
                        max_length=100,
                        verbose_name="only for groups",
                    ),
                ),
                ("clause", models.CharField(blank=True, max_length=30, verbose_name="clause")),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="bonifikata_items",
                        to="tariffs.tariffversion",
                        verbose_name="tariff version",
                    ),
                ),
            ],
            options={
                "verbose_name": "bonifikata item",
                "verbose_name_plural": "bonifikata items",
                "ordering": ["id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HistoricalTariffGroup",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "subscription",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="subscription (zł a month)",
                    ),
                ),
                (
                    "price_exempt",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="exempt price (gr/kWh)",
                    ),
                ),
                (
                    "price_heating",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="heating price (gr/kWh)",
                    ),
                ),
                (
                    "price_resale",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="resale price (gr/kWh)",
                    ),
                ),
                (
                    "price_reserve",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reserve price (gr/kWh)",
                    ),
                ),
                ("code", models.CharField(max_length=20, verbose_name="group")),
                (
                    "capacity_above",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="capacity above (kWh/h)"),
                ),
                (
                    "capacity_up_to",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="capacity up to (kWh/h)"),
                ),
                (
                    "capacity_below",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="capacity below (kWh/h)"),
                ),
                (
                    "annual_above",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="yearly kWh above"),
                ),
                (
                    "annual_up_to",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="yearly kWh up to"),
                ),
                (
                    "variable",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="variable rate (gr/kWh)",
                    ),
                ),
                (
                    "fixed_monthly",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="fixed rate (zł a month)",
                    ),
                ),
                (
                    "fixed_capacity",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="fixed rate (gr per kWh/h per hour)",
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
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                        verbose_name="tariff version",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical tariff group",
                "verbose_name_plural": "historical tariff groups",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTariffFee",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        help_text="“resumption” is charged when supply is resumed.", max_length=30, verbose_name="code"
                    ),
                ),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                (
                    "amount",
                    common.fields.MoneyField(
                        blank=True,
                        help_text="Empty if it is charged at cost or at the operator's rate.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="net amount (zł)",
                    ),
                ),
                ("clause", models.CharField(blank=True, max_length=30, verbose_name="clause")),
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
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                        verbose_name="tariff version",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical tariff fee",
                "verbose_name_plural": "historical tariff fees",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTariffBonifikata",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.CharField(max_length=30, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "amount",
                    common.fields.MoneyField(
                        validators=[django.core.validators.MinValueValidator(0)], verbose_name="net amount (zł)"
                    ),
                ),
                ("per_day", models.BooleanField(default=False, verbose_name="for each day")),
                (
                    "groups",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas. Empty means all.",
                        max_length=100,
                        verbose_name="only for groups",
                    ),
                ),
                ("clause", models.CharField(blank=True, max_length=30, verbose_name="clause")),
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
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                        verbose_name="tariff version",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical bonifikata item",
                "verbose_name_plural": "historical bonifikata items",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ReferencePrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "month",
                    common.fields.MonthField(help_text="The month in which the price applies.", verbose_name="month"),
                ),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=5,
                        max_digits=9,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="price (gr/kWh)",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reference_prices",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "reference price (CRG)",
                "verbose_name_plural": "reference prices (CRG)",
                "ordering": ["-month", "seller_id"],
                "constraints": [
                    models.UniqueConstraint(fields=("seller", "month"), name="one_reference_price_a_month")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="tariff",
            constraint=models.UniqueConstraint(fields=("seller", "code"), name="one_tariff_code_a_seller"),
        ),
        migrations.AddConstraint(
            model_name="tariff",
            constraint=models.UniqueConstraint(
                condition=models.Q(("seller", None)),
                fields=("code",),
                name="one_distribution_tariff_code",
                violation_error_message="A distribution tariff with this code exists.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariff",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind", "sale"), ("seller__isnull", False)),
                    models.Q(("kind", "distribution"), ("seller", None)),
                    _connector="OR",
                ),
                name="only_sale_tariffs_have_a_seller",
                violation_error_message="A sale tariff needs a seller; a distribution tariff has none.",
            ),
        ),
        migrations.AddConstraint(
            model_name="groupoffer",
            constraint=models.UniqueConstraint(fields=("tariff", "name"), name="one_offer_name_a_tariff"),
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=models.UniqueConstraint(fields=("tariff", "valid_from"), name="one_version_a_day"),
        ),
        migrations.AddConstraint(
            model_name="tariffgroup",
            constraint=models.UniqueConstraint(fields=("version", "code"), name="one_tariffgroup_code_a_version"),
        ),
        migrations.AddConstraint(
            model_name="tarifffee",
            constraint=models.UniqueConstraint(fields=("version", "code"), name="one_tarifffee_code_a_version"),
        ),
        migrations.AddConstraint(
            model_name="tariffbonifikata",
            constraint=models.UniqueConstraint(fields=("version", "code"), name="one_tariffbonifikata_code_a_version"),
        ),
    ]
