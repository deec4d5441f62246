import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0003_summaries"),
        ("tariffs", "0006_settles_by_correction"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Contract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                ("billed_until", models.DateField(editable=False, null=True, verbose_name="billed until")),
                (
                    "code",
                    models.CharField(
                        blank=True,
                        help_text="Empty: the point's code and the first day.",
                        max_length=60,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract",
                "verbose_name_plural": "contracts",
                "ordering": ["point_id", "start_date"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalContract",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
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
                ("billed_until", models.DateField(editable=False, null=True, verbose_name="billed until")),
                (
                    "code",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        help_text="Empty: the point's code and the first day.",
                        max_length=60,
                        verbose_name="code",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical contract",
                "verbose_name_plural": "historical contracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AlterModelOptions(
            name="terms",
            options={
                "ordering": ["point_id", "contract_id", models.OrderBy(models.F("valid_from"), nulls_first=True)],
                "verbose_name": "contract terms",
                "verbose_name_plural": "contract terms",
            },
        ),
        migrations.RemoveConstraint(
            model_name="terms",
            name="one_set_of_terms_a_day",
        ),
        migrations.RemoveConstraint(
            model_name="terms",
            name="one_first_set_of_terms",
        ),
        migrations.AddField(
            model_name="contract",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="contracts",
                to="customers.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="point",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="contracts",
                to="customers.point",
                verbose_name="delivery point",
            ),
        ),
        migrations.AddField(
            model_name="historicalterms",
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
            model_name="terms",
            name="contract",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="terms",
                to="customers.contract",
                verbose_name="contract",
            ),
        ),
        migrations.AddConstraint(
            model_name="terms",
            constraint=models.UniqueConstraint(fields=("contract", "valid_from"), name="one_set_of_terms_a_day"),
        ),
        migrations.AddConstraint(
            model_name="terms",
            constraint=models.UniqueConstraint(
                condition=models.Q(("valid_from", None)), fields=("contract",), name="one_first_set_of_terms"
            ),
        ),
        migrations.AddField(
            model_name="historicalcontract",
            name="customer",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="customers.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddField(
            model_name="historicalcontract",
            name="history_user",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="historicalcontract",
            name="point",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="customers.point",
                verbose_name="delivery point",
            ),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(
                condition=models.Q(("end_date__isnull", False)), fields=["end_date"], name="contracts_by_end"
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("end_date", None), ("end_date__gte", models.F("start_date")), _connector="OR"),
                name="contract_has_days",
                violation_error_message="The end is before the start.",
            ),
        ),
    ]
