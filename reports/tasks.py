from django.utils import timezone
from huey import crontab
from huey.contrib.djhuey import db_periodic_task

from reports.books import handing_over


@db_periodic_task(crontab(minute="37"))
def look_for_changed_months() -> None:
    handing_over.compare_recent(timezone.localdate())
