from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("einvoices", "0003_filings_by_state"),
    ]

    operations = [
        migrations.AddField(
            model_name="outage",
            name="kind",
            field=models.CharField(
                choices=[
                    ("failure", "failure: due 7 working days after its end"),
                    ("unavailable", "unavailability: due the next working day after its end"),
                    ("total", "total failure: its invoices never go to KSeF"),
                ],
                default="failure",
                max_length=11,
                verbose_name="kind",
            ),
        ),
        migrations.AddField(
            model_name="session",
            name="problem",
            field=models.JSONField(null=True),
        ),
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
                    ("exempt", "issued in a total failure of KSeF"),
                ],
                max_length=8,
                verbose_name="state",
            ),
        ),
    ]
