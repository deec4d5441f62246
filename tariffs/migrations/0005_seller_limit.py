from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def limit_users_with_sellers(apps: Any, schema_editor: Any) -> None:
    limit, listed = apps.get_model("tariffs", "SellerLimit"), apps.get_model("tariffs", "Seller").users.through
    limit.objects.bulk_create(limit(user_id=key) for key in set(listed.objects.values_list("user", flat=True)))


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("tariffs", "0004_bills_distribution"),
    ]

    operations = [
        migrations.CreateModel(
            name="SellerLimit",
            fields=[
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="seller_limit",
                        serialize=False,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.RunPython(limit_users_with_sellers, migrations.RunPython.noop),
    ]
