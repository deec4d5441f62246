from datetime import timedelta
from typing import Any

from django.db import migrations
from django.db.models import Max, OuterRef, Subquery


def fill_claims(apps: Any, schema_editor: Any) -> None:
    """A note's interest began the day after the previous note's last day, or else after the due date."""
    claims = apps.get_model("payments", "Claimed").objects.filter(kind="interest")
    earlier = claims.filter(debt=OuterRef("debt"), through__lt=OuterRef("through")).values("debt")
    noted_through = Subquery(earlier.annotate(last=Max("through")).values("last"))
    found = list(claims.filter(since=None).select_related("debt__customer").annotate(noted_through=noted_through))
    for claim in found:
        claim.since = (claim.noted_through or claim.debt.due_date or claim.debt.date) + timedelta(days=1)
        claim.public_health = claim.debt.customer.public_health
    claims.bulk_update(found, ["since", "public_health"], batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("payments", "0005_excessive_notes")]

    operations = [migrations.RunPython(fill_claims, migrations.RunPython.noop)]
