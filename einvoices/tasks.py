from huey import crontab
from huey.contrib.djhuey import db_periodic_task

from einvoices.models import Connection


# Ahead of mail and billing: it has a legal deadline, and would expire behind them.
@db_periodic_task(crontab(minute="*"), priority=30, expires=60)
def talk_to_ksef() -> None:
    for key in Connection.objects.exclude(environment="").values_list("pk", flat=True):
        from einvoices import sending  # a worker with no connected seller never loads the client

        sending.work(key)
