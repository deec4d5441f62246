from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tariffs", "0005_seller_limit"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalseller",
            name="settles_by_correction",
            field=models.BooleanField(
                default=False,
                help_text="When forecasts came to more than the real bill, it is a correction that cites each of them.",
                verbose_name="negative settlement as a correction",
            ),
        ),
        migrations.AddField(
            model_name="seller",
            name="settles_by_correction",
            field=models.BooleanField(
                default=False,
                help_text="When forecasts came to more than the real bill, it is a correction that cites each of them.",
                verbose_name="negative settlement as a correction",
            ),
        ),
    ]
