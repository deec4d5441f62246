import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0001_initial"),
        ("tariffs", "0002_reference_data"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Outage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_day", models.DateField(verbose_name="from")),
                (
                    "last_day",
                    models.DateField(
                        blank=True, help_text="Empty while the failure lasts.", null=True, verbose_name="to"
                    ),
                ),
            ],
            options={
                "verbose_name": "announced KSeF failure",
                "verbose_name_plural": "announced KSeF failures",
                "ordering": ["first_day"],
            },
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("packed", models.BinaryField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Connection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "environment",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "not connected"),
                            ("test", "test system"),
                            ("demo", "demo system"),
                            ("production", "production system"),
                        ],
                        max_length=10,
                        verbose_name="system",
                    ),
                ),
                ("sign_in", models.TextField(blank=True)),
                ("offline_key", models.TextField(blank=True)),
                ("changed_at", models.DateTimeField(null=True)),
                ("worked_at", models.DateTimeField(null=True)),
                ("problem", models.JSONField(null=True)),
                ("wait_until", models.DateTimeField(null=True)),
                ("claimed_until", models.DateTimeField(null=True)),
                (
                    "changed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "seller",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ksef",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "KSeF connection",
                "verbose_name_plural": "KSeF connections",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Session",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(max_length=40)),
                ("is_batch", models.BooleanField()),
                ("opened_at", models.DateTimeField()),
                ("ask_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sessions", to="einvoices.connection"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="XmlFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("packed", models.BinaryField()),
                ("sha256", models.CharField(max_length=44)),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="xml_files", to="billing.invoice"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Filing",
            fields=[
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="filing",
                        serialize=False,
                        to="billing.invoice",
                        verbose_name="invoice",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("outside", "not in KSeF"),
                            ("waiting", "waiting to be sent"),
                            ("sent", "sent, no answer yet"),
                            ("accepted", "accepted by KSeF"),
                            ("rejected", "rejected by KSeF"),
                            ("void", "cancelled before KSeF"),
                        ],
                        max_length=8,
                        verbose_name="state",
                    ),
                ),
                (
                    "environment",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "not connected"),
                            ("test", "test system"),
                            ("demo", "demo system"),
                            ("production", "production system"),
                        ],
                        max_length=10,
                    ),
                ),
                ("number", models.CharField(max_length=36, null=True, unique=True, verbose_name="KSeF number")),
                ("is_released", models.BooleanField(default=False)),
                ("is_offline", models.BooleanField(default=False)),
                ("replaces_hash", models.CharField(blank=True, max_length=44)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("error_code", models.PositiveSmallIntegerField(null=True)),
                ("error_text", models.TextField(blank=True)),
                (
                    "entered_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="filings",
                        to="tariffs.seller",
                        verbose_name="seller",
                    ),
                ),
                (
                    "receipt",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="einvoices.receipt",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="filings",
                        to="einvoices.session",
                    ),
                ),
                (
                    "xml",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="einvoices.xmlfile",
                    ),
                ),
            ],
            options={
                "verbose_name": "invoice in KSeF",
                "verbose_name_plural": "invoices in KSeF",
                "ordering": ["-invoice_id"],
                "indexes": [models.Index(fields=["state", "seller"], name="einvoices_f_state_73ae42_idx")],
            },
        ),
    ]
