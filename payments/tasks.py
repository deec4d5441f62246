"""Letters to many customers. Each is written once, so asking again only adds those that are missing."""

from datetime import date

from django.contrib.auth.models import User
from huey.contrib.djhuey import db_task

from payments import notices
from tariffs.models import TariffVersion


@db_task()
def notify_of_tariff(version_id: int, today: date, user_id: int, customer_ids: list[int]) -> int:
    version = TariffVersion.objects.get(pk=version_id)
    return notices.notify_of_tariff(version, customer_ids, today, user=User.objects.get(pk=user_id))


@db_task()
def notify_of_use(year: int, today: date, user_id: int, customer_ids: list[int]) -> int:
    return notices.notify_of_use(year, customer_ids, today, user=User.objects.get(pk=user_id))
