import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0006_contract_required"),
    ]

    operations = [
        migrations.AddField(
            model_name="customer",
            name="anonymised_on",
            field=models.DateField(editable=False, null=True, verbose_name="anonymised on"),
        ),
        migrations.AddField(
            model_name="customer",
            name="kind",
            field=models.CharField(
                choices=[("business", "business or institution"), ("household", "household")],
                default="business",
                max_length=9,
                verbose_name="kind of customer",
            ),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="anonymised_on",
            field=models.DateField(editable=False, null=True, verbose_name="anonymised on"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="kind",
            field=models.CharField(
                choices=[("business", "business or institution"), ("household", "household")],
                default="business",
                max_length=9,
                verbose_name="kind of customer",
            ),
        ),
        migrations.AddField(
            model_name="historicalpoint",
            name="gas",
            field=models.CharField(
                choices=[("E", "E"), ("Lw", "Lw"), ("Ls", "Ls")], default="E", max_length=2, verbose_name="kind of gas"
            ),
        ),
        migrations.AddField(
            model_name="historicalterms",
            name="margin",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="In place of the price list's, for a price from an index.",
                max_digits=8,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(-1000),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="own margin (zł/MWh)",
            ),
        ),
        migrations.AddField(
            model_name="point",
            name="gas",
            field=models.CharField(
                choices=[("E", "E"), ("Lw", "Lw"), ("Ls", "Ls")], default="E", max_length=2, verbose_name="kind of gas"
            ),
        ),
        migrations.AddField(
            model_name="terms",
            name="margin",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="In place of the price list's, for a price from an index.",
                max_digits=8,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(-1000),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="own margin (zł/MWh)",
            ),
        ),
    ]
