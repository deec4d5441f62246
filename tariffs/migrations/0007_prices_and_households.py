from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tariffs", "0006_settles_by_correction"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="exciserate",
            name="gj_per_m3_ls",
            field=models.DecimalField(
                decimal_places=4,
                default=Decimal("0.024"),
                max_digits=6,
                validators=[django.core.validators.MinValueValidator(0)],
                verbose_name="for gas Ls",
            ),
        ),
        migrations.AddField(
            model_name="exciserate",
            name="gj_per_m3_lw",
            field=models.DecimalField(
                decimal_places=4,
                default=Decimal("0.027"),
                max_digits=6,
                validators=[django.core.validators.MinValueValidator(0)],
                verbose_name="for gas Lw",
            ),
        ),
        migrations.AddField(
            model_name="historicalexciserate",
            name="gj_per_m3_ls",
            field=models.DecimalField(
                decimal_places=4,
                default=Decimal("0.024"),
                max_digits=6,
                validators=[django.core.validators.MinValueValidator(0)],
                verbose_name="for gas Ls",
            ),
        ),
        migrations.AddField(
            model_name="historicalexciserate",
            name="gj_per_m3_lw",
            field=models.DecimalField(
                decimal_places=4,
                default=Decimal("0.027"),
                max_digits=6,
                validators=[django.core.validators.MinValueValidator(0)],
                verbose_name="for gas Lw",
            ),
        ),
        migrations.AddField(
            model_name="historicalseller",
            name="debt_years",
            field=models.PositiveSmallIntegerField(
                default=2,
                help_text="Counted from the end of the year when it fell due.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(20)],
                verbose_name="a debt is barred after (years)",
            ),
        ),
        migrations.AddField(
            model_name="historicalseller",
            name="keep_years",
            field=models.PositiveSmallIntegerField(
                default=6,
                help_text="Counted from the end of the year of the last one.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(20)],
                verbose_name="documents are kept for (years)",
            ),
        ),
        migrations.AddField(
            model_name="historicalseller",
            name="refund_years",
            field=models.PositiveSmallIntegerField(
                default=6,
                help_text="Even if the tariff names fewer.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(20)],
                verbose_name="an overcharge is refunded for (years)",
            ),
        ),
        migrations.AddField(
            model_name="historicalseller",
            name="sends_households",
            field=models.BooleanField(
                default=False, help_text="The law does not ask for it.", verbose_name="households' invoices go to KSeF"
            ),
        ),
        migrations.AddField(
            model_name="historicaltariffgroup",
            name="index",
            field=models.CharField(
                blank=True, help_text="Its code, in place of prices.", max_length=40, verbose_name="or an index"
            ),
        ),
        migrations.AddField(
            model_name="historicaltariffgroup",
            name="index_heating",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="The excise in a heating price.",
                max_digits=8,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="heating addition (zł/MWh)",
            ),
        ),
        migrations.AddField(
            model_name="historicaltariffgroup",
            name="index_margin",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                max_digits=8,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(-1000),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="margin (zł/MWh)",
            ),
        ),
        migrations.AddField(
            model_name="historicaltariffgroup",
            name="index_mean",
            field=models.CharField(
                choices=[("plain", "plain"), ("volume", "by traded volume"), ("use", "by the point's use")],
                default="plain",
                max_length=6,
                verbose_name="the month's mean",
            ),
        ),
        migrations.AddField(
            model_name="historicaltariffversion",
            name="clause_index",
            field=models.CharField(blank=True, max_length=30, verbose_name="price from an index"),
        ),
        migrations.AddField(
            model_name="historicaltariffversion",
            name="households",
            field=models.BooleanField(default=True, verbose_name="open to households"),
        ),
        migrations.AddField(
            model_name="seller",
            name="debt_years",
            field=models.PositiveSmallIntegerField(
                default=2,
                help_text="Counted from the end of the year when it fell due.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(20)],
                verbose_name="a debt is barred after (years)",
            ),
        ),
        migrations.AddField(
            model_name="seller",
            name="keep_years",
            field=models.PositiveSmallIntegerField(
                default=6,
                help_text="Counted from the end of the year of the last one.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(20)],
                verbose_name="documents are kept for (years)",
            ),
        ),
        migrations.AddField(
            model_name="seller",
            name="refund_years",
            field=models.PositiveSmallIntegerField(
                default=6,
                help_text="Even if the tariff names fewer.",
                validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(20)],
                verbose_name="an overcharge is refunded for (years)",
            ),
        ),
        migrations.AddField(
            model_name="seller",
            name="sends_households",
            field=models.BooleanField(
                default=False, help_text="The law does not ask for it.", verbose_name="households' invoices go to KSeF"
            ),
        ),
        migrations.AddField(
            model_name="tariffgroup",
            name="index",
            field=models.CharField(
                blank=True, help_text="Its code, in place of prices.", max_length=40, verbose_name="or an index"
            ),
        ),
        migrations.AddField(
            model_name="tariffgroup",
            name="index_heating",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="The excise in a heating price.",
                max_digits=8,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="heating addition (zł/MWh)",
            ),
        ),
        migrations.AddField(
            model_name="tariffgroup",
            name="index_margin",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                max_digits=8,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(-1000),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="margin (zł/MWh)",
            ),
        ),
        migrations.AddField(
            model_name="tariffgroup",
            name="index_mean",
            field=models.CharField(
                choices=[("plain", "plain"), ("volume", "by traded volume"), ("use", "by the point's use")],
                default="plain",
                max_length=6,
                verbose_name="the month's mean",
            ),
        ),
        migrations.AddField(
            model_name="tariffversion",
            name="clause_index",
            field=models.CharField(blank=True, max_length=30, verbose_name="price from an index"),
        ),
        migrations.AddField(
            model_name="tariffversion",
            name="households",
            field=models.BooleanField(default=True, verbose_name="open to households"),
        ),
        migrations.CreateModel(
            name="HistoricalIndexValue",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "index",
                    models.CharField(
                        help_text="Its code, as in the price list: TGEgasDA.", max_length=40, verbose_name="index"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "is_monthly",
                    models.BooleanField(
                        default=False,
                        help_text="For an index that is published monthly.",
                        verbose_name="holds for the whole month",
                    ),
                ),
                (
                    "value",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(5000),
                        ],
                        verbose_name="value (zł/MWh)",
                    ),
                ),
                (
                    "volume",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="Only for a mean weighted by traded volume.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="volume (MWh)",
                    ),
                ),
                (
                    "is_checked",
                    models.BooleanField(
                        default=False,
                        help_text="Tick to confirm a value that is far from the one before.",
                        verbose_name="checked",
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
                "verbose_name": "historical index value",
                "verbose_name_plural": "historical index values",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTariffCharge",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.CharField(max_length=30, verbose_name="code")),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=5,
                        max_digits=11,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="rate",
                    ),
                ),
                (
                    "per",
                    models.CharField(
                        choices=[
                            ("kwh", "gr/kWh"),
                            ("month", "zł a month"),
                            ("day", "zł a day"),
                            ("capacity_hour", "gr per kWh/h per hour"),
                        ],
                        max_length=13,
                        verbose_name="unit",
                    ),
                ),
                (
                    "groups",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas. Empty means all.",
                        max_length=100,
                        verbose_name="only for groups",
                    ),
                ),
                (
                    "price_kinds",
                    models.CharField(
                        blank=True,
                        help_text="exempt, heating, resale, reserve",
                        max_length=40,
                        verbose_name="only for kinds of price",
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
                "verbose_name": "historical further charge",
                "verbose_name_plural": "historical further charges",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="IndexValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "index",
                    models.CharField(
                        help_text="Its code, as in the price list: TGEgasDA.", max_length=40, verbose_name="index"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "is_monthly",
                    models.BooleanField(
                        default=False,
                        help_text="For an index that is published monthly.",
                        verbose_name="holds for the whole month",
                    ),
                ),
                (
                    "value",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(5000),
                        ],
                        verbose_name="value (zł/MWh)",
                    ),
                ),
                (
                    "volume",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="Only for a mean weighted by traded volume.",
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="volume (MWh)",
                    ),
                ),
                (
                    "is_checked",
                    models.BooleanField(
                        default=False,
                        help_text="Tick to confirm a value that is far from the one before.",
                        verbose_name="checked",
                    ),
                ),
            ],
            options={
                "verbose_name": "index value",
                "verbose_name_plural": "index values",
                "ordering": ["-date", "index"],
                "constraints": [models.UniqueConstraint(fields=("index", "date"), name="one_index_value_a_day")],
            },
        ),
        migrations.CreateModel(
            name="TariffCharge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=30, verbose_name="code")),
                ("name", models.CharField(max_length=150, verbose_name="name")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=5,
                        max_digits=11,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="rate",
                    ),
                ),
                (
                    "per",
                    models.CharField(
                        choices=[
                            ("kwh", "gr/kWh"),
                            ("month", "zł a month"),
                            ("day", "zł a day"),
                            ("capacity_hour", "gr per kWh/h per hour"),
                        ],
                        max_length=13,
                        verbose_name="unit",
                    ),
                ),
                (
                    "groups",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas. Empty means all.",
                        max_length=100,
                        verbose_name="only for groups",
                    ),
                ),
                (
                    "price_kinds",
                    models.CharField(
                        blank=True,
                        help_text="exempt, heating, resale, reserve",
                        max_length=40,
                        verbose_name="only for kinds of price",
                    ),
                ),
                ("clause", models.CharField(blank=True, max_length=30, verbose_name="clause")),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="charges",
                        to="tariffs.tariffversion",
                        verbose_name="tariff version",
                    ),
                ),
            ],
            options={
                "verbose_name": "further charge",
                "verbose_name_plural": "further charges",
                "ordering": ["id"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("version", "code"), name="one_tariffcharge_code_a_version")
                ],
            },
        ),
    ]
