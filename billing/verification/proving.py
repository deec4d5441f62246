"""`verify` every night, and the record of how it went."""

from datetime import datetime, time, timedelta

from django.db.models import Q
from django.utils import timezone

from billing.models import Proof
from common import verifying
from common.days import DAY, WARSAW

NIGHT = time(2)
# One that has not ended by then lost its worker.
LONGEST = timedelta(hours=6)
KEPT = 90 * DAY


def is_due(now: datetime) -> bool:
    night = datetime.combine(now.astimezone(WARSAW).date(), NIGHT, WARSAW)
    since = night if night <= now else night - DAY
    return not Proof.objects.filter(Q(started_at__gte=since, ended_at__isnull=False) | _under_way(now)).exists()


def is_under_way(now: datetime) -> bool:
    return Proof.objects.filter(_under_way(now)).exists()


def _under_way(now: datetime) -> Q:
    return Q(started_at__gt=now - LONGEST, ended_at=None)


def prove(now: datetime) -> None:
    if not is_under_way(now):
        Proof.objects.create(started_at=now)
        record(now, verifying.verify())


def record(started_at: datetime, found: verifying.Findings) -> None:
    listed = [{"place": str(fault.place), "cause": fault.cause, "seller": fault.seller_id} for fault in found.first]
    outcome = {"ended_at": timezone.now(), "fault_count": found.count, "faults": listed}
    if not Proof.objects.filter(started_at=started_at, ended_at=None).update(**outcome):
        Proof.objects.create(started_at=started_at, **outcome)
    Proof.objects.filter(started_at__lt=started_at - KEPT).delete()


def latest() -> Proof | None:
    return Proof.objects.exclude(ended_at=None).order_by("started_at", "pk").last()
