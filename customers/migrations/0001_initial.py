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
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Customer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("street", models.CharField(max_length=120, verbose_name="street and number")),
                ("postal_code", common.fields.PostalCodeField(max_length=6, verbose_name="postal code")),
                ("city", models.CharField(max_length=80, verbose_name="city")),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "code",
                    models.CharField(
                        help_text="The customer's number, used in files.",
                        max_length=40,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                ("nip", common.fields.NipField(max_length=10, verbose_name="NIP")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                (
                    "payment_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "collective",
                    models.BooleanField(
                        default=False, help_text="One invoice for all points.", verbose_name="collective invoice"
                    ),
                ),
                (
                    "show_excise",
                    models.BooleanField(
                        default=False,
                        help_text="The buyer asked to see the excise included in the price.",
                        verbose_name="show excise",
                    ),
                ),
                (
                    "email_invoices",
                    models.BooleanField(
                        default=False,
                        help_text="The customer agreed to get invoices and letters by e-mail.",
                        verbose_name="invoices by e-mail",
                    ),
                ),
                (
                    "refund_overpayments",
                    models.BooleanField(
                        default=False,
                        help_text="The customer wants them back, not set against the next invoice.",
                        verbose_name="refund overpayments",
                    ),
                ),
                (
                    "public_health",
                    models.BooleanField(
                        default=False,
                        help_text="Pays interest lower by 2 points.",
                        verbose_name="public health provider",
                    ),
                ),
                (
                    "virtual_account",
                    models.CharField(
                        blank=True,
                        help_text="Only to keep a number given earlier. Left empty, one is chosen.",
                        max_length=12,
                        validators=[django.core.validators.RegexValidator("^[0-9]{12}\\Z", "Enter exactly 12 digits.")],
                        verbose_name="virtual account's last 12 digits",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="customers",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "customer",
                "verbose_name_plural": "customers",
                "ordering": ["name", "code"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalCustomer",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("street", models.CharField(max_length=120, verbose_name="street and number")),
                ("postal_code", common.fields.PostalCodeField(max_length=6, verbose_name="postal code")),
                ("city", models.CharField(max_length=80, verbose_name="city")),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "code",
                    models.CharField(
                        db_index=True,
                        help_text="The customer's number, used in files.",
                        max_length=40,
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                ("nip", common.fields.NipField(max_length=10, verbose_name="NIP")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                (
                    "payment_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "collective",
                    models.BooleanField(
                        default=False, help_text="One invoice for all points.", verbose_name="collective invoice"
                    ),
                ),
                (
                    "show_excise",
                    models.BooleanField(
                        default=False,
                        help_text="The buyer asked to see the excise included in the price.",
                        verbose_name="show excise",
                    ),
                ),
                (
                    "email_invoices",
                    models.BooleanField(
                        default=False,
                        help_text="The customer agreed to get invoices and letters by e-mail.",
                        verbose_name="invoices by e-mail",
                    ),
                ),
                (
                    "refund_overpayments",
                    models.BooleanField(
                        default=False,
                        help_text="The customer wants them back, not set against the next invoice.",
                        verbose_name="refund overpayments",
                    ),
                ),
                (
                    "public_health",
                    models.BooleanField(
                        default=False,
                        help_text="Pays interest lower by 2 points.",
                        verbose_name="public health provider",
                    ),
                ),
                (
                    "virtual_account",
                    models.CharField(
                        blank=True,
                        help_text="Only to keep a number given earlier. Left empty, one is chosen.",
                        max_length=12,
                        validators=[django.core.validators.RegexValidator("^[0-9]{12}\\Z", "Enter exactly 12 digits.")],
                        verbose_name="virtual account's last 12 digits",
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
                "verbose_name": "historical customer",
                "verbose_name_plural": "historical customers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPoint",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("street", models.CharField(max_length=120, verbose_name="street and number")),
                ("postal_code", common.fields.PostalCodeField(max_length=6, verbose_name="postal code")),
                ("city", models.CharField(max_length=80, verbose_name="city")),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "code",
                    common.fields.PointCodeField(
                        db_index=True,
                        help_text="The operator's number, or your own.",
                        max_length=40,
                        verbose_name="code",
                    ),
                ),
                (
                    "calorific_area",
                    common.fields.AreaField(
                        help_text="Whose calorific values apply here.", max_length=40, verbose_name="calorific area"
                    ),
                ),
                ("start_date", models.DateField(verbose_name="contract starts")),
                (
                    "end_date",
                    models.DateField(
                        blank=True, help_text="The last day of supply.", null=True, verbose_name="contract ends"
                    ),
                ),
                (
                    "billed_through",
                    models.DateField(
                        blank=True,
                        help_text="The last day billed by a previous system. Billing starts from a reading of that day.",
                        null=True,
                        verbose_name="billed elsewhere through",
                    ),
                ),
                (
                    "cycle_months",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="Longer than 1 only up to 110 kWh/h.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="billing cycle (months)",
                    ),
                ),
                (
                    "monthly_forecasts",
                    models.BooleanField(
                        default=False,
                        help_text="A forecast invoice in each month without a settlement.",
                        verbose_name="monthly forecasts",
                    ),
                ),
                (
                    "has_recorder",
                    models.BooleanField(
                        default=False,
                        help_text="The point's days then run from 06:00 to 06:00.",
                        verbose_name="hourly recorder",
                    ),
                ),
                ("billed_until", models.DateField(editable=False, null=True, verbose_name="billed until")),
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
            ],
            options={
                "verbose_name": "historical delivery point",
                "verbose_name_plural": "historical delivery points",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("serial", models.CharField(max_length=40, unique=True, verbose_name="serial number")),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        help_text="Before the decimal mark.",
                        validators=[
                            django.core.validators.MinValueValidator(3),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="digits on the dial",
                    ),
                ),
                ("installed_on", models.DateField(verbose_name="installed on")),
                (
                    "initial_reading",
                    models.PositiveBigIntegerField(
                        help_text="In m³, at the start of that day.", verbose_name="initial reading"
                    ),
                ),
                ("removed_on", models.DateField(blank=True, null=True, verbose_name="removed on")),
                ("final_reading", models.PositiveBigIntegerField(blank=True, null=True, verbose_name="final reading")),
                (
                    "volume_factor",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="Only above 2,5 kPa, for a meter without a converter.",
                        max_digits=9,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.5")),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="volume factor",
                    ),
                ),
                (
                    "replaces",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replaced_by",
                        to="customers.meter",
                        verbose_name="replaces meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "meter",
                "verbose_name_plural": "meters",
                "ordering": ["serial"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalReading",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "date",
                    models.DateField(
                        db_index=True, help_text="The reading is the dial at the end of this day.", verbose_name="date"
                    ),
                ),
                ("value", models.PositiveBigIntegerField(verbose_name="reading (m³)")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("operator", "operator"),
                            ("seller", "seller"),
                            ("customer", "customer"),
                            ("recorder", "recorder"),
                        ],
                        default="operator",
                        max_length=8,
                        verbose_name="read by",
                    ),
                ),
                (
                    "conversion_factor",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="If given on a period's closing reading, it replaces the calorific values.",
                        max_digits=8,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(15),
                        ],
                        verbose_name="conversion factor (kWh/m³)",
                    ),
                ),
                (
                    "max_hourly_kwh",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="At the whole point, since the previous reading.",
                        null=True,
                        verbose_name="highest hour (kWh)",
                    ),
                ),
                (
                    "max_hourly_m3",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="highest hour (m³)",
                    ),
                ),
                (
                    "rolled_over",
                    models.BooleanField(
                        default=False,
                        help_text="Tick only to confirm that a fall is a rollover.",
                        verbose_name="the dial passed zero",
                    ),
                ),
                (
                    "hold",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("fall", "a fall"),
                            ("capacity", "over capacity"),
                            ("unusual", "unusual use"),
                            ("sent", "sent by the customer"),
                        ],
                        editable=False,
                        max_length=8,
                        verbose_name="held for",
                    ),
                ),
                ("hold_reason", models.JSONField(editable=False, null=True)),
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
                    "meter",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical reading",
                "verbose_name_plural": "historical readings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalEstimate",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("no_access", "the meter could not be read"),
                            ("unrecorded", "use was not recorded, or recorded wrongly"),
                        ],
                        max_length=10,
                        verbose_name="cause",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="from")),
                ("last_day", models.DateField(verbose_name="to")),
                ("m3", models.PositiveBigIntegerField(default=0, verbose_name="m³")),
                ("kwh", models.PositiveBigIntegerField(default=0, verbose_name="kWh")),
                ("working", models.JSONField(editable=False)),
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
                    "meter",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical estimate",
                "verbose_name_plural": "historical estimates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Estimate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("no_access", "the meter could not be read"),
                            ("unrecorded", "use was not recorded, or recorded wrongly"),
                        ],
                        max_length=10,
                        verbose_name="cause",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="from")),
                ("last_day", models.DateField(verbose_name="to")),
                ("m3", models.PositiveBigIntegerField(default=0, verbose_name="m³")),
                ("kwh", models.PositiveBigIntegerField(default=0, verbose_name="kWh")),
                ("working", models.JSONField(editable=False)),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="estimates",
                        to="customers.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "estimate",
                "verbose_name_plural": "estimates",
                "ordering": ["-last_day", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Point",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("street", models.CharField(max_length=120, verbose_name="street and number")),
                ("postal_code", common.fields.PostalCodeField(max_length=6, verbose_name="postal code")),
                ("city", models.CharField(max_length=80, verbose_name="city")),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "code",
                    common.fields.PointCodeField(
                        help_text="The operator's number, or your own.", max_length=40, unique=True, verbose_name="code"
                    ),
                ),
                (
                    "calorific_area",
                    common.fields.AreaField(
                        help_text="Whose calorific values apply here.", max_length=40, verbose_name="calorific area"
                    ),
                ),
                ("start_date", models.DateField(verbose_name="contract starts")),
                (
                    "end_date",
                    models.DateField(
                        blank=True, help_text="The last day of supply.", null=True, verbose_name="contract ends"
                    ),
                ),
                (
                    "billed_through",
                    models.DateField(
                        blank=True,
                        help_text="The last day billed by a previous system. Billing starts from a reading of that day.",
                        null=True,
                        verbose_name="billed elsewhere through",
                    ),
                ),
                (
                    "cycle_months",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="Longer than 1 only up to 110 kWh/h.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="billing cycle (months)",
                    ),
                ),
                (
                    "monthly_forecasts",
                    models.BooleanField(
                        default=False,
                        help_text="A forecast invoice in each month without a settlement.",
                        verbose_name="monthly forecasts",
                    ),
                ),
                (
                    "has_recorder",
                    models.BooleanField(
                        default=False,
                        help_text="The point's days then run from 06:00 to 06:00.",
                        verbose_name="hourly recorder",
                    ),
                ),
                ("billed_until", models.DateField(editable=False, null=True, verbose_name="billed until")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="points",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery point",
                "verbose_name_plural": "delivery points",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="OverrunWaiver",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "month",
                    common.fields.MonthField(
                        help_text="The month in which the billing period ends.", verbose_name="month"
                    ),
                ),
                (
                    "reason",
                    models.CharField(help_text="It is printed on the invoice.", max_length=200, verbose_name="reason"),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="overrun_waivers",
                        to="customers.point",
                        verbose_name="delivery point",
                    ),
                ),
            ],
            options={
                "verbose_name": "waived overrun",
                "verbose_name_plural": "waived overruns",
                "ordering": ["-month"],
            },
        ),
        migrations.AddField(
            model_name="meter",
            name="point",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="meters",
                to="customers.point",
                verbose_name="delivery point",
            ),
        ),
        migrations.CreateModel(
            name="HistoricalTerms",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "valid_from",
                    models.DateField(
                        blank=True,
                        help_text="Empty for the terms that the contract starts with.",
                        null=True,
                        verbose_name="valid from",
                    ),
                ),
                (
                    "capacity",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100000000),
                        ],
                        verbose_name="capacity (kWh/h)",
                    ),
                ),
                (
                    "price_kind",
                    models.CharField(
                        choices=[
                            ("exempt", "exempt from excise"),
                            ("heating", "heating"),
                            ("resale", "resale"),
                            ("reserve", "reserve supply"),
                        ],
                        max_length=7,
                        verbose_name="price kind",
                    ),
                ),
                (
                    "annual_kwh",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="yearly quantity (kWh)"),
                ),
                (
                    "group",
                    models.CharField(
                        blank=True, help_text="Empty: chosen from the capacity.", max_length=20, verbose_name="group"
                    ),
                ),
                (
                    "heating_share",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="For mixed use; the rest takes the exempt price.",
                        max_digits=7,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="heating share (%)",
                    ),
                ),
                (
                    "exemption_ground",
                    models.CharField(
                        blank=True,
                        help_text="As the contract states it.",
                        max_length=120,
                        verbose_name="ground of the excise exemption",
                    ),
                ),
                ("distribution_group", models.CharField(blank=True, max_length=20, verbose_name="distribution group")),
                (
                    "second_share",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=7,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="second tariff's share (%)",
                    ),
                ),
                (
                    "individual_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="individual price (gr/kWh)",
                    ),
                ),
                (
                    "individual_heating_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        help_text="For mixed use only.",
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="individual heating price (gr/kWh)",
                    ),
                ),
                (
                    "calorific_instrument",
                    models.BooleanField(
                        default=False,
                        help_text="Its factors then come with the readings.",
                        verbose_name="agreed calorific instrument",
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
                    "distribution_tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="For a comprehensive contract.",
                        limit_choices_to={"kind": "distribution"},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="distribution tariff",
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
                    "offer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        limit_choices_to={"for_everyone": False},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.groupoffer",
                        verbose_name="lower price offer",
                    ),
                ),
                (
                    "second_tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="For a declared share of the use, as schools and hospitals have.",
                        limit_choices_to={"kind": "sale"},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="second tariff",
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
                "verbose_name": "historical contract terms",
                "verbose_name_plural": "historical contract terms",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalOverrunWaiver",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "month",
                    common.fields.MonthField(
                        help_text="The month in which the billing period ends.", verbose_name="month"
                    ),
                ),
                (
                    "reason",
                    models.CharField(help_text="It is printed on the invoice.", max_length=200, verbose_name="reason"),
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
                "verbose_name": "historical waived overrun",
                "verbose_name_plural": "historical waived overruns",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMeter",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("serial", models.CharField(db_index=True, max_length=40, verbose_name="serial number")),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        help_text="Before the decimal mark.",
                        validators=[
                            django.core.validators.MinValueValidator(3),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="digits on the dial",
                    ),
                ),
                ("installed_on", models.DateField(verbose_name="installed on")),
                (
                    "initial_reading",
                    models.PositiveBigIntegerField(
                        help_text="In m³, at the start of that day.", verbose_name="initial reading"
                    ),
                ),
                ("removed_on", models.DateField(blank=True, null=True, verbose_name="removed on")),
                ("final_reading", models.PositiveBigIntegerField(blank=True, null=True, verbose_name="final reading")),
                (
                    "volume_factor",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="Only above 2,5 kPa, for a meter without a converter.",
                        max_digits=9,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.5")),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="volume factor",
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
                    "replaces",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.meter",
                        verbose_name="replaces meter",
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
                "verbose_name": "historical meter",
                "verbose_name_plural": "historical meters",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "date",
                    models.DateField(
                        db_index=True, help_text="The reading is the dial at the end of this day.", verbose_name="date"
                    ),
                ),
                ("value", models.PositiveBigIntegerField(verbose_name="reading (m³)")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("operator", "operator"),
                            ("seller", "seller"),
                            ("customer", "customer"),
                            ("recorder", "recorder"),
                        ],
                        default="operator",
                        max_length=8,
                        verbose_name="read by",
                    ),
                ),
                (
                    "conversion_factor",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="If given on a period's closing reading, it replaces the calorific values.",
                        max_digits=8,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(15),
                        ],
                        verbose_name="conversion factor (kWh/m³)",
                    ),
                ),
                (
                    "max_hourly_kwh",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="At the whole point, since the previous reading.",
                        null=True,
                        verbose_name="highest hour (kWh)",
                    ),
                ),
                (
                    "max_hourly_m3",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="highest hour (m³)",
                    ),
                ),
                (
                    "rolled_over",
                    models.BooleanField(
                        default=False,
                        help_text="Tick only to confirm that a fall is a rollover.",
                        verbose_name="the dial passed zero",
                    ),
                ),
                (
                    "hold",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("fall", "a fall"),
                            ("capacity", "over capacity"),
                            ("unusual", "unusual use"),
                            ("sent", "sent by the customer"),
                        ],
                        editable=False,
                        max_length=8,
                        verbose_name="held for",
                    ),
                ),
                ("hold_reason", models.JSONField(editable=False, null=True)),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="customers.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "reading",
                "verbose_name_plural": "readings",
                "ordering": ["-date", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Terms",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "valid_from",
                    models.DateField(
                        blank=True,
                        help_text="Empty for the terms that the contract starts with.",
                        null=True,
                        verbose_name="valid from",
                    ),
                ),
                (
                    "capacity",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100000000),
                        ],
                        verbose_name="capacity (kWh/h)",
                    ),
                ),
                (
                    "price_kind",
                    models.CharField(
                        choices=[
                            ("exempt", "exempt from excise"),
                            ("heating", "heating"),
                            ("resale", "resale"),
                            ("reserve", "reserve supply"),
                        ],
                        max_length=7,
                        verbose_name="price kind",
                    ),
                ),
                (
                    "annual_kwh",
                    models.PositiveBigIntegerField(blank=True, null=True, verbose_name="yearly quantity (kWh)"),
                ),
                (
                    "group",
                    models.CharField(
                        blank=True, help_text="Empty: chosen from the capacity.", max_length=20, verbose_name="group"
                    ),
                ),
                (
                    "heating_share",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="For mixed use; the rest takes the exempt price.",
                        max_digits=7,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="heating share (%)",
                    ),
                ),
                (
                    "exemption_ground",
                    models.CharField(
                        blank=True,
                        help_text="As the contract states it.",
                        max_length=120,
                        verbose_name="ground of the excise exemption",
                    ),
                ),
                ("distribution_group", models.CharField(blank=True, max_length=20, verbose_name="distribution group")),
                (
                    "second_share",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=7,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="second tariff's share (%)",
                    ),
                ),
                (
                    "individual_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="individual price (gr/kWh)",
                    ),
                ),
                (
                    "individual_heating_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        help_text="For mixed use only.",
                        max_digits=11,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="individual heating price (gr/kWh)",
                    ),
                ),
                (
                    "calorific_instrument",
                    models.BooleanField(
                        default=False,
                        help_text="Its factors then come with the readings.",
                        verbose_name="agreed calorific instrument",
                    ),
                ),
                (
                    "distribution_tariff",
                    models.ForeignKey(
                        blank=True,
                        help_text="For a comprehensive contract.",
                        limit_choices_to={"kind": "distribution"},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="distribution tariff",
                    ),
                ),
                (
                    "offer",
                    models.ForeignKey(
                        blank=True,
                        limit_choices_to={"for_everyone": False},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.groupoffer",
                        verbose_name="lower price offer",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="terms",
                        to="customers.point",
                        verbose_name="delivery point",
                    ),
                ),
                (
                    "second_tariff",
                    models.ForeignKey(
                        blank=True,
                        help_text="For a declared share of the use, as schools and hospitals have.",
                        limit_choices_to={"kind": "sale"},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="second tariff",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        limit_choices_to={"kind": "sale"},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract terms",
                "verbose_name_plural": "contract terms",
                "ordering": ["point_id", models.OrderBy(models.F("valid_from"), nulls_first=True)],
            },
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["name", "code"], name="customers_c_name_b6f4c8_idx"),
        ),
        migrations.AddConstraint(
            model_name="customer",
            constraint=models.UniqueConstraint(
                condition=models.Q(("virtual_account", ""), _negated=True),
                fields=("seller", "virtual_account"),
                name="one_customer_a_virtual_account",
                violation_error_message="Another customer has this virtual account.",
            ),
        ),
        migrations.AddConstraint(
            model_name="estimate",
            constraint=models.UniqueConstraint(fields=("meter", "last_day"), name="one_estimate_a_day"),
        ),
        migrations.AddConstraint(
            model_name="point",
            constraint=models.CheckConstraint(
                condition=models.Q(("end_date", None), ("end_date__gte", models.F("start_date")), _connector="OR"),
                name="contract_ends_after_it_starts",
                violation_error_message="The end is before the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="overrunwaiver",
            constraint=models.UniqueConstraint(fields=("point", "month"), name="one_overrun_waiver_a_month"),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(condition=models.Q(("hold", ""), _negated=True), fields=["hold"], name="held_readings"),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(
                fields=("meter", "date"),
                name="one_reading_a_day",
                violation_error_message="The meter already has a reading for that day.",
            ),
        ),
        migrations.AddConstraint(
            model_name="terms",
            constraint=models.UniqueConstraint(fields=("point", "valid_from"), name="one_set_of_terms_a_day"),
        ),
        migrations.AddConstraint(
            model_name="terms",
            constraint=models.UniqueConstraint(
                condition=models.Q(("valid_from", None)), fields=("point",), name="one_first_set_of_terms"
            ),
        ),
    ]
