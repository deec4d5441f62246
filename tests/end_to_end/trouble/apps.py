import errno
import os
import time
from pathlib import Path

from django.apps import AppConfig
from django.db import connection

from common.printing.storage import WholeFileStorage

TROUBLE = os.environ.get("TROUBLE")


def stall():
    if not Path("stalled").exists():
        Path("stalling").write_text(str(os.getpid()))
        Path("stalling").rename("stalled")
        while not Path("go").exists():
            time.sleep(0.02)


class Storage(WholeFileStorage):
    saved = 0

    def _save(self, name, content):
        Storage.saved += 1
        if Storage.saved > 2 and TROUBLE == "full disk":
            raise OSError(errno.ENOSPC, "No space left on device", name)
        if Storage.saved > 2 and TROUBLE in ("storing", "storing in a child"):
            stall()
        return super()._save(name, content)


def watch(execute, sql, params, many, context):
    if TROUBLE == "locking" and ("BEGIN IMMEDIATE" in sql or "FOR NO KEY UPDATE" in sql):
        Path("locking").touch()
    if TROUBLE == "reading lines" and 'FROM "billing_invoiceline"' in sql:
        stall()
    if TROUBLE == "importing meters" and "customers_historicalmeter" in sql:
        stall()
    return execute(sql, params, many, context)


class Trouble(AppConfig):
    name = "tests.end_to_end.trouble"

    def ready(self):
        from billing import hooks
        from billing.documents import numbering
        from billing.printing import documents
        from billing.runs import monthly

        class StallBeforeCommit(hooks.IssueStep):
            """In the second part, with its numbers taken and everything written."""

            order, is_second = 1000, False

            def accept(self, paper):
                self.is_second |= paper.invoice.sequence == 3

            def finish(self):
                if self.is_second and TROUBLE == "issuing":
                    stall()

        hooks.issue_steps.append(StallBeforeCommit)
        monthly.CUSTOMERS_PER_PART = 2
        if TROUBLE == "storing in a child":
            documents.PDFS_PER_BATCH = 3
        if TROUBLE == "no locks":
            monthly.lock_customer_keys = numbering.lock_seller = lambda *arguments: None
        connection.execute_wrappers.append(watch)
