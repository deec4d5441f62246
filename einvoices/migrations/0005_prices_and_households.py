from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("einvoices", "0004_outage_kinds_and_session_problems"),
    ]

    operations = [
        migrations.AlterField(
            model_name="filing",
            name="state",
            field=models.CharField(
                choices=[
                    ("outside", "not in KSeF"),
                    ("waiting", "waiting to be sent"),
                    ("sent", "sent, no answer yet"),
                    ("accepted", "accepted by KSeF"),
                    ("rejected", "rejected by KSeF"),
                    ("void", "cancelled before KSeF"),
                    ("consumer", "for a household, without KSeF"),
                    ("exempt", "issued in a total failure of KSeF"),
                ],
                max_length=8,
                verbose_name="state",
            ),
        ),
    ]
