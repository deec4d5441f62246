from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    dependencies = [
        ("tariffs", "0008_not_for_households"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalseller",
            name="optima_base",
            field=models.CharField(
                default="KSIEG",
                help_text="Its identifier. Ask the accountant.",
                max_length=5,
                verbose_name="accounts database in Optima",
            ),
        ),
        migrations.AddField(
            model_name="historicalseller",
            name="tax_office",
            field=common.fields.TaxOfficeField(
                blank=True, help_text="4 digits, for JPK.", max_length=4, verbose_name="tax office's code"
            ),
        ),
        migrations.AddField(
            model_name="historicalseller",
            name="trader_born_on",
            field=models.DateField(blank=True, null=True, verbose_name="sole trader's date of birth"),
        ),
        migrations.AddField(
            model_name="historicalseller",
            name="trader_first_name",
            field=models.CharField(blank=True, max_length=30, verbose_name="sole trader's first name"),
        ),
        migrations.AddField(
            model_name="historicalseller",
            name="trader_last_name",
            field=models.CharField(blank=True, max_length=81, verbose_name="sole trader's surname"),
        ),
        migrations.AddField(
            model_name="seller",
            name="optima_base",
            field=models.CharField(
                default="KSIEG",
                help_text="Its identifier. Ask the accountant.",
                max_length=5,
                verbose_name="accounts database in Optima",
            ),
        ),
        migrations.AddField(
            model_name="seller",
            name="tax_office",
            field=common.fields.TaxOfficeField(
                blank=True, help_text="4 digits, for JPK.", max_length=4, verbose_name="tax office's code"
            ),
        ),
        migrations.AddField(
            model_name="seller",
            name="trader_born_on",
            field=models.DateField(blank=True, null=True, verbose_name="sole trader's date of birth"),
        ),
        migrations.AddField(
            model_name="seller",
            name="trader_first_name",
            field=models.CharField(blank=True, max_length=30, verbose_name="sole trader's first name"),
        ),
        migrations.AddField(
            model_name="seller",
            name="trader_last_name",
            field=models.CharField(blank=True, max_length=81, verbose_name="sole trader's surname"),
        ),
    ]
