from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("complaints", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="complaint",
            name="about_cut_off",
            field=models.BooleanField(
                default=False, help_text="Supply must then be resumed within 3 days.", verbose_name="about a cut-off"
            ),
        ),
        migrations.AddField(
            model_name="complaint",
            name="answer_received_on",
            field=models.DateField(blank=True, null=True, verbose_name="refusal delivered on"),
        ),
        migrations.AddField(
            model_name="complaint",
            name="referral_ended_on",
            field=models.DateField(blank=True, null=True, verbose_name="that dispute ended on"),
        ),
        migrations.AddField(
            model_name="complaint",
            name="referral_upheld",
            field=models.BooleanField(default=False, verbose_name="it ended in the customer's favour"),
        ),
        migrations.AddField(
            model_name="complaint",
            name="referred_on",
            field=models.DateField(blank=True, null=True, verbose_name="taken to the Koordynator or URE on"),
        ),
        migrations.AddField(
            model_name="historicalcomplaint",
            name="about_cut_off",
            field=models.BooleanField(
                default=False, help_text="Supply must then be resumed within 3 days.", verbose_name="about a cut-off"
            ),
        ),
        migrations.AddField(
            model_name="historicalcomplaint",
            name="answer_received_on",
            field=models.DateField(blank=True, null=True, verbose_name="refusal delivered on"),
        ),
        migrations.AddField(
            model_name="historicalcomplaint",
            name="referral_ended_on",
            field=models.DateField(blank=True, null=True, verbose_name="that dispute ended on"),
        ),
        migrations.AddField(
            model_name="historicalcomplaint",
            name="referral_upheld",
            field=models.BooleanField(default=False, verbose_name="it ended in the customer's favour"),
        ),
        migrations.AddField(
            model_name="historicalcomplaint",
            name="referred_on",
            field=models.DateField(blank=True, null=True, verbose_name="taken to the Koordynator or URE on"),
        ),
    ]
