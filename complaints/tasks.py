from django.utils import timezone
from huey import crontab
from huey.contrib.djhuey import db_periodic_task

from complaints.digest import mail_due_cases

FROM_HOUR = 7


@db_periodic_task(crontab(minute="5"))
def remind_owners() -> None:
    """Hourly, so that a server that was off at seven still sends the day's mail."""
    now = timezone.localtime()
    if now.hour >= FROM_HOUR:
        mail_due_cases(now.date())
