from django.utils import timezone
from huey import crontab
from huey.contrib.djhuey import db_periodic_task

from portal.limits import QUARTER_HOUR
from portal.models import Attempt, SignInLink


@db_periodic_task(crontab(minute="23"))
def forget_old_attempts() -> None:
    Attempt.objects.filter(at__lt=timezone.now() - QUARTER_HOUR).delete()
    SignInLink.objects.filter(expires_at__lt=timezone.now()).delete()
