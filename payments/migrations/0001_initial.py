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
        ("billing", "0001_initial"),
        ("customers", "0001_initial"),
        ("letters", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="EuroRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "date",
                    models.DateField(help_text="The last working day of a month.", unique=True, verbose_name="date"),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=7,
                        validators=[django.core.validators.MinValueValidator(Decimal("1"))],
                        verbose_name="NBP mean rate (zł)",
                    ),
                ),
            ],
            options={
                "verbose_name": "euro rate",
                "verbose_name_plural": "euro rates",
                "ordering": ["-date"],
            },
        ),
        migrations.CreateModel(
            name="InterestRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "valid_from",
                    models.DateField(help_text="1 January or 1 July.", unique=True, verbose_name="half-year from"),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="rate (%)",
                    ),
                ),
            ],
            options={
                "verbose_name": "interest rate",
                "verbose_name_plural": "interest rates",
                "ordering": ["-valid_from"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalEuroRate",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "date",
                    models.DateField(db_index=True, help_text="The last working day of a month.", verbose_name="date"),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=7,
                        validators=[django.core.validators.MinValueValidator(Decimal("1"))],
                        verbose_name="NBP mean rate (zł)",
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
                "verbose_name": "historical euro rate",
                "verbose_name_plural": "historical euro rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalInterestRate",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "valid_from",
                    models.DateField(db_index=True, help_text="1 January or 1 July.", verbose_name="half-year from"),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(100),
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
                "verbose_name": "historical interest rate",
                "verbose_name_plural": "historical interest rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalNotice",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("reminder", "reminder"),
                            ("warning", "warning of suspension"),
                            ("tariff", "notice of a tariff change"),
                            ("yearly_use", "yearly use notice"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("received_on", models.DateField(null=True, verbose_name="delivered on")),
                ("debts", models.JSONField(default=list, editable=False)),
                ("year", models.PositiveSmallIntegerField(null=True, verbose_name="year")),
                ("terminated_on", models.DateField(null=True, verbose_name="the customer gave notice on")),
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
                    "letter",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="letters.letter",
                        verbose_name="letter",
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
                "verbose_name": "historical notice",
                "verbose_name_plural": "historical notices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSuspension",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("arrears", "payment at least 30 days overdue"),
                            ("danger", "a danger to life, health or the environment"),
                            ("illegal_use", "illegal use"),
                        ],
                        max_length=11,
                        verbose_name="ground",
                    ),
                ),
                ("findings", models.TextField(blank=True, verbose_name="findings")),
                ("debts", models.JSONField(default=list, editable=False)),
                ("ordered_on", models.DateField(verbose_name="ordered on")),
                ("suspended_on", models.DateField(null=True, verbose_name="suspended on")),
                ("ended_on", models.DateField(null=True, verbose_name="ended on")),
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
                    "letter",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="letters.letter",
                        verbose_name="letter",
                    ),
                ),
                (
                    "ordered_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="ordered by",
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
                    "resumption_letter",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="letters.letter",
                        verbose_name="letter",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical suspension of supply",
                "verbose_name_plural": "historical suspensions of supply",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="LedgerEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("invoice", "invoice"),
                            ("forecast", "forecast invoice"),
                            ("correction", "correction invoice"),
                            ("interest_note", "interest note"),
                            ("debit_note", "debit note"),
                            ("credit", "bonifikata"),
                            ("payment", "payment"),
                            ("refund", "refund"),
                            ("write_off", "write-off"),
                            ("opening", "opening balance"),
                            ("reversal", "reversal"),
                        ],
                        max_length=13,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("due_date", models.DateField(blank=True, null=True, verbose_name="due date")),
                (
                    "amount",
                    common.fields.MoneyField(
                        help_text="What the customer owes; negative for an overpayment.", verbose_name="amount"
                    ),
                ),
                ("number", models.CharField(db_index=True, max_length=60, verbose_name="number")),
                ("title", models.CharField(blank=True, max_length=500, verbose_name="title")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger",
                        to="billing.invoice",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="payments.ledgerentry",
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="payments.ledgerentry",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger entry",
                "verbose_name_plural": "ledger",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Claimed",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("interest", "Interest"), ("compensation", "Compensation"), ("carried", "Carried")],
                        max_length=12,
                    ),
                ),
                ("through", models.DateField()),
                ("number", models.CharField(max_length=32)),
                (
                    "debt",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="claims", to="payments.ledgerentry"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=60, unique=True, verbose_name="code")),
                ("date", models.DateField(db_index=True, help_text="The value date.", verbose_name="date")),
                ("booked_on", models.DateField(blank=True, null=True, verbose_name="booking date")),
                ("amount", common.fields.MoneyField(verbose_name="amount")),
                ("title", models.CharField(blank=True, max_length=500, verbose_name="title")),
                ("sender", models.CharField(blank=True, max_length=300, verbose_name="sender")),
                (
                    "sender_account",
                    models.CharField(blank=True, db_index=True, max_length=40, verbose_name="sender's account"),
                ),
                (
                    "virtual_account",
                    models.CharField(blank=True, max_length=12, verbose_name="virtual account's last 12 digits"),
                ),
                ("bank_reference", models.CharField(blank=True, max_length=80, verbose_name="bank's reference")),
                ("source", models.CharField(blank=True, editable=False, max_length=10)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("unmatched", "to match"),
                            ("matched", "booked"),
                            ("ignored", "not from a customer"),
                            ("reversed", "reversed by the bank"),
                        ],
                        default="unmatched",
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
                "ordering": ["-date", "-id"],
            },
        ),
        migrations.AddField(
            model_name="ledgerentry",
            name="payment",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="entries", to="payments.payment"
            ),
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_name", models.CharField(max_length=200, verbose_name="file")),
                ("reference", models.CharField(max_length=80, verbose_name="number")),
                ("digest", models.CharField(max_length=32)),
                ("imported_at", models.DateTimeField(auto_now_add=True, verbose_name="imported")),
                ("discrepancy", common.fields.MoneyField(null=True, verbose_name="discrepancy")),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank statement",
                "verbose_name_plural": "bank statements",
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="payment",
            name="statement",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="payments",
                to="payments.statement",
                verbose_name="bank statement",
            ),
        ),
        migrations.CreateModel(
            name="HistoricalPayment",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.CharField(db_index=True, max_length=60, verbose_name="code")),
                ("date", models.DateField(db_index=True, help_text="The value date.", verbose_name="date")),
                ("booked_on", models.DateField(blank=True, null=True, verbose_name="booking date")),
                ("amount", common.fields.MoneyField(verbose_name="amount")),
                ("title", models.CharField(blank=True, max_length=500, verbose_name="title")),
                ("sender", models.CharField(blank=True, max_length=300, verbose_name="sender")),
                (
                    "sender_account",
                    models.CharField(blank=True, db_index=True, max_length=40, verbose_name="sender's account"),
                ),
                (
                    "virtual_account",
                    models.CharField(blank=True, max_length=12, verbose_name="virtual account's last 12 digits"),
                ),
                ("bank_reference", models.CharField(blank=True, max_length=80, verbose_name="bank's reference")),
                ("source", models.CharField(blank=True, editable=False, max_length=10)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("unmatched", "to match"),
                            ("matched", "booked"),
                            ("ignored", "not from a customer"),
                            ("reversed", "reversed by the bank"),
                        ],
                        default="unmatched",
                        max_length=9,
                        verbose_name="state",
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
                (
                    "statement",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="payments.statement",
                        verbose_name="bank statement",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical payment",
                "verbose_name_plural": "historical payments",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("arrears", "payment at least 30 days overdue"),
                            ("danger", "a danger to life, health or the environment"),
                            ("illegal_use", "illegal use"),
                        ],
                        max_length=11,
                        verbose_name="ground",
                    ),
                ),
                ("findings", models.TextField(blank=True, verbose_name="findings")),
                ("debts", models.JSONField(default=list, editable=False)),
                ("ordered_on", models.DateField(verbose_name="ordered on")),
                ("suspended_on", models.DateField(null=True, verbose_name="suspended on")),
                ("ended_on", models.DateField(null=True, verbose_name="ended on")),
                (
                    "letter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="letters.letter",
                        verbose_name="letter",
                    ),
                ),
                (
                    "ordered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="ordered by",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="suspensions",
                        to="customers.point",
                        verbose_name="delivery point",
                    ),
                ),
                (
                    "resumption_letter",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="letters.letter",
                        verbose_name="letter",
                    ),
                ),
            ],
            options={
                "verbose_name": "suspension of supply",
                "verbose_name_plural": "suspensions of supply",
                "ordering": ["-id"],
                "permissions": [("order_suspension", "Can order a suspension of supply")],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("reminder", "reminder"),
                            ("warning", "warning of suspension"),
                            ("tariff", "notice of a tariff change"),
                            ("yearly_use", "yearly use notice"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("received_on", models.DateField(null=True, verbose_name="delivered on")),
                ("debts", models.JSONField(default=list, editable=False)),
                ("year", models.PositiveSmallIntegerField(null=True, verbose_name="year")),
                ("terminated_on", models.DateField(null=True, verbose_name="the customer gave notice on")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "letter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="letters.letter",
                        verbose_name="letter",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="tariffs.tariffversion",
                        verbose_name="tariff version",
                    ),
                ),
            ],
            options={
                "verbose_name": "notice",
                "verbose_name_plural": "notices",
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(fields=("customer", "version"), name="one_notice_a_version"),
                    models.UniqueConstraint(fields=("customer", "year"), name="one_use_notice_a_year"),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="ledgerentry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "opening")),
                fields=("customer", "number"),
                name="one_opening_balance_a_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(fields=("seller", "digest"), name="one_copy_of_a_statement"),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(condition=models.Q(("state", "unmatched")), fields=["state"], name="unmatched_payments"),
        ),
        migrations.AddConstraint(
            model_name="suspension",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_on", None)), fields=("point",), name="one_suspension_at_a_time"
            ),
        ),
    ]
