"""Work for the Huey workers. The database says what is to do; a task lost with its worker is queued again."""

from django.utils import timezone
from huey import crontab
from huey.contrib.djhuey import HUEY, close_db, db_periodic_task, db_task, on_startup

from billing import corrections
from billing.printing import documents
from billing.runs import background
from billing.verification import proving
from common.db import bulk
from common.processes import rare_collections
from customers.models import Customer

PDFS_PER_TASK = 25
# For tasks that act only on an empty queue: ahead of the same minute's other tasks, they would never see one.
LAST = -10


@db_task(priority=10)
def work_on_part(key: int) -> None:
    with rare_collections():
        background.work_on_part(key)


@db_task()
def look_for_corrections(keys: list[int]) -> None:
    corrections.look_for(Customer.objects.filter(pk__in=keys), today=timezone.localdate())


@db_task()
def make_pdfs(keys: list[int]) -> None:
    documents.make_pdfs(keys)


@db_task(priority=LAST)
def queue_missing_pdfs() -> None:
    if HUEY.pending_count() == 0:  # else they are queued already, or the sweep finds them later
        for keys in bulk.chunks(documents.unprinted().order_by("pk").values_list("pk", flat=True), PDFS_PER_TASK):
            make_pdfs(keys)


@db_periodic_task(crontab(minute="*"), priority=LAST)
def sweep() -> None:
    if HUEY.pending_count() == 0:
        background.resume()
        queue_missing_pdfs.call_local()


@db_task(priority=LAST)
def prove_books() -> None:
    proving.prove(timezone.now())


@db_periodic_task(crontab(minute="7"), priority=LAST)
def prove_books_nightly() -> None:
    """Asked every hour, so that a night when the workers were down is made up for."""
    if proving.is_due(timezone.now()):
        prove_books.call_local()


@on_startup()
@close_db
def take_over() -> None:
    """A new worker often replaces a dead one, whose part should not wait behind a long queue of PDFs."""
    background.resume()
    queue_missing_pdfs()
