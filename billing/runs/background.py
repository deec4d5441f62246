"""Runs in the background. The parts are rows in the database, so any worker can take one up, or take it over."""

import logging
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, Sum
from django.utils.translation import gettext as _

from billing import hooks, runs
from billing.documents.issuing import print_soon
from billing.models import BillingRun, RunPart
from billing.runs import monthly
from common.db import collisions
from common.errors import Refusal

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Progress:
    parts: int
    done: int
    failed: int
    issued: int
    changed: int

    @property
    def is_working(self) -> bool:
        return self.done < self.parts

    @property
    def percent(self) -> int:
        return 100 * self.done // max(self.parts, 1)


def progress_of(run: BillingRun) -> Progress:
    sums = run.parts.aggregate(
        all=Count("pk"),
        finished=Count("pk", filter=Q(done=True)),
        failed=Count("pk", filter=~Q(error="")),
        numbered=Sum("issued", default=0),
        altered=Sum("changed", default=0),
    )
    return Progress(sums["all"], sums["finished"], sums["failed"], sums["numbered"], sums["altered"])


def start(run: BillingRun, order: runs.RunOptions, *, user: Any) -> None:
    """A small seller's run is done before this returns; a large one's is left to the workers."""
    with transaction.atomic():
        BillingRun.objects.select_for_update(no_key=True).get(pk=run.pk)
        if run.parts.filter(done=False).exists():
            raise Refusal(_("This run is still at work. Wait until it ends."))
        run.parts.all().delete()
        parts = [
            RunPart(run=run, customer_ids=keys, order=order.to_json(), user=user)
            for keys in monthly.parts_of(run) or [[]]
        ]
        RunPart.objects.bulk_create(parts)
    if len(parts) == 1:
        work_on_part(parts[0].pk)
    else:
        resume(run)


def resume(run: BillingRun | None = None) -> None:
    waiting = RunPart.objects.filter(done=False)
    for key in (waiting.filter(run=run) if run else waiting).values_list("pk", flat=True):
        hooks.part_waiting.send(None, key=key)


@transaction.atomic
def work_on_part(key: int, prepared: object = None) -> None:
    part = (
        RunPart.objects.select_for_update(skip_locked=True, of=["self"])
        .filter(pk=key, done=False)
        .select_related("run")
        .first()
    )
    if part is None:
        return
    try:
        order = runs.RunOptions.from_json(part.order)
        tally = monthly.work_on(part.run, part.customer_ids, order, user=part.user)
        part.issued, part.changed = tally.issued, tally.changed
    except Refusal as refusal:
        part.error = str(refusal)
    except Exception as error:
        # Trying again for ever would not help; the run's page shows it, and a new start takes it up.
        logger.exception("A part of run %s failed", part.run_id)
        part.error = collisions.in_words(error)
    part.done = True
    part.save()
    transaction.on_commit(lambda: monthly.mark_calculated(part.run))
    if part.issued:
        print_soon()
