"""Each owner's daily e-mail of the cases that are about to fall due."""

from collections import defaultdict
from datetime import date, datetime

from django.conf import settings
from django.template.loader import render_to_string

from common.admin.blocks import record_url
from common.days import DAY, MIDNIGHT, WARSAW
from common.polish import formatting
from complaints.items import Items
from complaints.models import Complaint
from letters import outbox
from letters.models import Mail

# Enough to reach over a weekend.
NOTICE = 3 * DAY


def mail_due_cases(today: date) -> None:
    """Calling it again on the same day sends nothing more."""
    due = Complaint.objects.filter(answered_on=None, deadline__lte=today + NOTICE, owner__is_active=True).exclude(
        owner__email=""
    )
    found = list(due.select_related("owner", "customer__seller").order_by("deadline"))
    items, by_owner = Items(case.customer_id for case in found), defaultdict(list)
    for case in found:
        by_owner[case.owner].append((case, items.delay(case, today), settings.SITE_URL + record_url(case)))
    outbox.queue(
        [
            Mail(
                key=f"due-cases:{owner.pk}:{today}",
                sender_name="Gazownik",
                reply_to=cases[0][0].customer.seller.email,
                to=owner.email,
                subject=f"Sprawy z bliskim terminem, {formatting.day(today)}",
                body=render_to_string("mail/due_cases.txt", {"cases": cases}),
                is_private=True,
                expires_at=datetime.combine(today + DAY, MIDNIGHT, WARSAW),
            )
            for owner, cases in by_owner.items()
            if owner
        ]
    )
