from django.core.management import call_command
from huey import crontab
from huey.contrib.djhuey import db_periodic_task

from common.admin.uploads import forget_old_uploads


@db_periodic_task(crontab(minute="17"))
def tidy_up() -> None:
    forget_old_uploads()
    call_command("clearsessions")
