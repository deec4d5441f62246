"""Work that loses a real collision with another connection."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.core.management import CommandError
from django.db import OperationalError, connection, transaction

from billing import runs
from billing.runs import background
from common.consequences import ImpactCheck
from customers.models import Reading
from tests import world
from tests.installation import POSTGRES, wait_until


def lose_a_deadlock():
    other = connection.get_new_connection(connection.get_connection_params())
    other.execute("SET deadlock_timeout = '1min'")  # so that this side is the one to give way
    other.execute("SELECT pg_advisory_lock(1)")
    with closing(other), ThreadPoolExecutor() as pool, transaction.atomic(), connection.cursor() as own:

        def other_waits():
            own.execute("SELECT 1 FROM pg_locks WHERE pid = %s AND NOT granted", [pid])
            return own.fetchone()

        pid = other.info.backend_pid
        own.execute("SELECT pg_advisory_xact_lock(2)")
        pool.submit(other.execute, "SELECT pg_advisory_lock(2)")
        wait_until(other_waits)
        own.execute("SELECT pg_advisory_xact_lock(1)")


@pytest.fixture
def collide(tmp_path):
    def wait_for_the_writer():
        file = tmp_path / "busy.sqlite3"
        with closing(sqlite3.connect(file)) as other, closing(sqlite3.connect(file, timeout=0)) as own:
            other.execute("BEGIN IMMEDIATE")
            with connection.wrap_database_errors:
                own.execute("BEGIN IMMEDIATE")

    return lose_a_deadlock if POSTGRES else wait_for_the_writer


def open_run_while(trouble, clerk, monkeypatch):
    run = runs.run_for(world.seller(), world.day("2024-01-01"))
    monkeypatch.setattr(background, "progress_of", lambda run: trouble())
    return clerk.get(f"/billing/billingrun/{run.pk}/change/")


def test_the_user_is_told_to_try_again(clerk, monkeypatch, collide):
    answer = open_run_while(collide, clerk, monkeypatch)
    assert answer.status_code == 409
    assert "spróbuj ponownie" in answer.text


def test_an_import_stores_nothing_and_says_to_import_again(db, monkeypatch, collide, tmp_path):
    world.point()
    (file := tmp_path / "odczyty.csv").write_text("meter;date;value\nM1;2024-01-31;1000\n")
    monkeypatch.setattr(ImpactCheck, "effects", lambda watch: collide())
    with pytest.raises(CommandError, match=r"odczyty\.csv: .* ponownie"):
        world.command("import_data", "readings", file)
    assert not Reading.objects.exists()


def test_any_other_database_fault_stays_a_fault(clerk, monkeypatch):
    def trouble():
        raise OperationalError("disk I/O error")

    with pytest.raises(OperationalError, match="disk"):
        open_run_while(trouble, clerk, monkeypatch)
