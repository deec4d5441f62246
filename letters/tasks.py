from django.utils import timezone
from huey import crontab
from huey.contrib.djhuey import db_periodic_task, db_task

from letters import sending


@db_task(priority=20)
def send_mail() -> None:
    if sending.send_due(timezone.now()) == sending.MAILS_PER_CONNECTION:
        send_mail()


@db_periodic_task(crontab(minute="*"), priority=20)
def retry_mail() -> None:
    send_mail.call_local()
