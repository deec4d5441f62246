"""Real processes that meet, die or lose their storage."""

import os
import signal
import socket
import sys
from datetime import UTC, datetime

import pytest
from django.utils.module_loading import autodiscover_modules
from huey.contrib.djhuey import HUEY

from tests.end_to_end.january import BILL, ISSUED, POINTS, assert_billed_once, go_on, stalled
from tests.installation import POSTGRES, free_port, kill, wait_until

START = """
from billing import background, runs
from tests.world import day, seller
background.start(runs.run_for(seller(), day("2024-01-01")), runs.RunOptions(issue_date=day("2024-02-05")), user=None)
"""


def test_two_runs_at_once_bill_each_point_once(office):
    first = office.start(*BILL, TROUBLE="issuing")
    stalled(office, first)
    second = office.start(*BILL, TROUBLE="locking")
    wait_until((office.folder / "locking").exists)
    go_on(office, first, second)
    assert_billed_once(office)


@pytest.mark.skipif(not POSTGRES, reason="SQLite's one lock cannot be left out")
def test_without_its_locks_the_second_run_would_collide_with_the_first(office):
    first = office.start(*BILL, TROUBLE="issuing")
    stalled(office, first)
    second = office.start(*BILL, TROUBLE="no locks")
    wait_until(lambda: office.count("pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"))
    (office.folder / "go").touch()
    errors = "".join(run.communicate(timeout=120)[1] for run in (first, second))
    assert "IntegrityError" in errors or "changing the same data" in errors  # a deadlock may end either run


def test_a_run_killed_while_issuing_and_again_while_printing_is_finished_by_a_rerun(office):
    run = office.start(*BILL, TROUBLE="issuing")
    stalled(office, run)
    kill(run)
    assert office.count(ISSUED) == 2
    assert office.sql("SELECT used FROM billing_numberseries") == [(2,)]

    (office.folder / "stalled").unlink()
    run = office.start(*BILL, TROUBLE="storing")
    stalled(office, run)
    kill(run)
    assert office.count("billing_invoicefile") < POINTS

    office.manage(*BILL)
    assert_billed_once(office)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="on one core a run has one process")
def test_a_run_that_loses_one_of_its_processes_says_so_and_a_rerun_finishes_it(office):
    run = office.start(*BILL, TROUBLE="storing in a child")
    child = stalled(office, run)
    assert child != run.pid
    os.kill(child, signal.SIGKILL)
    errors = run.communicate(timeout=60)[1]
    assert run.returncode == 1
    assert "Run the command again" in errors
    assert "Traceback" not in errors
    office.manage(*BILL)
    assert_billed_once(office)
    assert office.sql("SELECT customer_id FROM billing_invoice ORDER BY sequence") == office.sql(
        "SELECT id FROM customers_customer ORDER BY id"
    )


def test_the_part_of_a_killed_worker_is_taken_over(office):
    office.python(START)
    options = ("--workers=2", "--worker-type=process", "--max-delay=0.2", "--health-check-interval=1", "--quiet")
    workers = office.start("run_huey", *options, TROUBLE="issuing")
    os.kill(stalled(office, workers), signal.SIGKILL)
    wait_until(lambda: office.count("billing_invoicefile") == POINTS)
    assert "Traceback" not in kill(workers)[1]
    assert office.count("billing_runpart WHERE NOT done OR error <> ''") == 0
    assert_billed_once(office)


def test_the_sweep_comes_after_the_other_tasks_of_its_minute_or_it_would_never_find_the_queue_empty():
    autodiscover_modules("tasks")
    due = {task.name: task.priority or 0 for task in HUEY.read_periodic(datetime(2024, 2, 5, 12, 17, tzinfo=UTC))}
    assert due.pop("sweep") < min(due.values())


def test_storage_that_fails_costs_no_invoice_and_a_rerun_prints_them(office):
    failed = office.attempt(*BILL, TROUBLE="full disk")
    assert failed.returncode == 1
    assert "No space left on device" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert office.count(ISSUED) == POINTS
    assert office.count("billing_invoicefile") < POINTS
    office.manage(*BILL)
    assert_billed_once(office)


def test_a_database_that_is_down_is_reported_without_a_traceback(install):
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        url = f"postgresql://nobody@127.0.0.1:{closed.getsockname()[1]}/none"
        failed = install(postgres=None).attempt("verify", DATABASE_URL=url)
    assert failed.returncode == 1
    assert failed.stderr.startswith("Database: ")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a child of its parent's death")
def test_the_port_is_freed_when_the_serving_process_is_killed(installation):
    def is_taken():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    port = free_port()
    server = installation.start("serve", "--no-workers", PORT=str(port))
    wait_until(is_taken)
    server.kill()
    wait_until(lambda: not is_taken())
    server.communicate(timeout=60)
    assert not is_taken()


@pytest.mark.skipif(not POSTGRES, reason="SQLite has one writer")
def test_two_imports_of_the_same_meters_in_opposite_orders_both_go_through(office):
    for name, step in (("up", 1), ("down", -1)):
        rows = [f"M{number};P{number};{7 + step};2024-01-01;0" for number in range(1, POINTS + 1)][::step]
        (office.folder / name).write_text("\n".join(["serial;point;digits;installed_on;initial_reading", *rows]))
    first = office.start("import_data", "meters", "down", TROUBLE="importing meters")
    stalled(office, first)
    second = office.start("import_data", "meters", "up")
    wait_until(lambda: office.count("pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'"))
    go_on(office, first, second)
    assert office.count("customers_meter WHERE digits = 8") == POINTS
