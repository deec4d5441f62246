import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0007_prices_and_households"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="customer",
            name="post_city",
            field=models.CharField(blank=True, max_length=80, verbose_name="town for letters"),
        ),
        migrations.AddField(
            model_name="customer",
            name="post_postal_code",
            field=common.fields.PostalCodeField(blank=True, max_length=6, verbose_name="postal code for letters"),
        ),
        migrations.AddField(
            model_name="customer",
            name="post_street",
            field=models.CharField(blank=True, max_length=120, verbose_name="street for letters"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="post_city",
            field=models.CharField(blank=True, max_length=80, verbose_name="town for letters"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="post_postal_code",
            field=common.fields.PostalCodeField(blank=True, max_length=6, verbose_name="postal code for letters"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="post_street",
            field=models.CharField(blank=True, max_length=120, verbose_name="street for letters"),
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=120, verbose_name="person or department")),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="phone")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("gets_copies", models.BooleanField(default=False, verbose_name="gets copies of invoices")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="contacts",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "contact",
                "verbose_name_plural": "contacts",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalContact",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("name", models.CharField(max_length=120, verbose_name="person or department")),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="phone")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("gets_copies", models.BooleanField(default=False, verbose_name="gets copies of invoices")),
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
                "verbose_name": "historical contact",
                "verbose_name_plural": "historical contacts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
    ]
