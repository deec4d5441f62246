import django.core.validators
from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="customer",
            name="unit_city",
            field=models.CharField(blank=True, max_length=100, verbose_name="recipient's town"),
        ),
        migrations.AddField(
            model_name="customer",
            name="unit_internal_id",
            field=models.CharField(
                blank=True,
                max_length=16,
                validators=[
                    django.core.validators.RegexValidator(
                        "^[0-9]{10}-[0-9]{5}\\Z", "Enter the buyer's NIP, a dash and five digits."
                    )
                ],
                verbose_name="or its internal KSeF identifier",
            ),
        ),
        migrations.AddField(
            model_name="customer",
            name="unit_kind",
            field=models.CharField(
                blank=True,
                choices=[("municipal", "unit of a local government"), ("vat_group", "member of a VAT group")],
                help_text="For a gmina's school, the gmina is the customer above and the school is the recipient.",
                max_length=9,
                verbose_name="the recipient is a",
            ),
        ),
        migrations.AddField(
            model_name="customer",
            name="unit_name",
            field=models.CharField(blank=True, max_length=250, verbose_name="recipient's name"),
        ),
        migrations.AddField(
            model_name="customer",
            name="unit_nip",
            field=common.fields.NipField(blank=True, max_length=10, verbose_name="recipient's NIP"),
        ),
        migrations.AddField(
            model_name="customer",
            name="unit_postal_code",
            field=common.fields.PostalCodeField(blank=True, max_length=6, verbose_name="recipient's postal code"),
        ),
        migrations.AddField(
            model_name="customer",
            name="unit_street",
            field=models.CharField(blank=True, max_length=200, verbose_name="recipient's street"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="unit_city",
            field=models.CharField(blank=True, max_length=100, verbose_name="recipient's town"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="unit_internal_id",
            field=models.CharField(
                blank=True,
                max_length=16,
                validators=[
                    django.core.validators.RegexValidator(
                        "^[0-9]{10}-[0-9]{5}\\Z", "Enter the buyer's NIP, a dash and five digits."
                    )
                ],
                verbose_name="or its internal KSeF identifier",
            ),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="unit_kind",
            field=models.CharField(
                blank=True,
                choices=[("municipal", "unit of a local government"), ("vat_group", "member of a VAT group")],
                help_text="For a gmina's school, the gmina is the customer above and the school is the recipient.",
                max_length=9,
                verbose_name="the recipient is a",
            ),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="unit_name",
            field=models.CharField(blank=True, max_length=250, verbose_name="recipient's name"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="unit_nip",
            field=common.fields.NipField(blank=True, max_length=10, verbose_name="recipient's NIP"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="unit_postal_code",
            field=common.fields.PostalCodeField(blank=True, max_length=6, verbose_name="recipient's postal code"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="unit_street",
            field=models.CharField(blank=True, max_length=200, verbose_name="recipient's street"),
        ),
        migrations.AlterField(
            model_name="customer",
            name="nip",
            field=common.fields.NipField(
                blank=True, help_text="Empty only for a buyer who has none.", max_length=10, verbose_name="NIP"
            ),
        ),
        migrations.AlterField(
            model_name="historicalcustomer",
            name="nip",
            field=common.fields.NipField(
                blank=True, help_text="Empty only for a buyer who has none.", max_length=10, verbose_name="NIP"
            ),
        ),
    ]
