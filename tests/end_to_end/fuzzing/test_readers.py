"""Damaged files give a result or a refusal: no traceback, no hang, nothing half stored. See docs/testing.md."""

import itertools
import os
import signal
import traceback
from collections import Counter
from contextlib import contextmanager
from random import Random

import pytest
from django.apps import apps
from django.db import connection, transaction

from common.errors import Refusal
from tests import world
from tests.end_to_end.fuzzing.mutations import mutated
from tests.end_to_end.fuzzing.readers import READERS

pytestmark = pytest.mark.django_db
SEED = int(os.environ.get("FUZZ_SEED", 1))
SECONDS = int(os.environ.get("FUZZ_SECONDS", 0))
SHORT_RUN = 100
HANGS_AFTER_SECONDS = 120


class Hang(BaseException):
    pass


@contextmanager
def watchdog():
    def bark(*_arguments):
        raise Hang

    before = signal.signal(signal.SIGALRM, bark)
    signal.alarm(HANGS_AFTER_SECONDS)
    try:
        yield
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, before)


def all_rows():
    return [list(model._base_manager.order_by("pk").values_list()) for model in apps.get_models()]


def outcome_of(read, content, *, stored):
    statements = []

    def noted(execute, sql, *arguments):
        statements.append(sql.split()[0])
        return execute(sql, *arguments)

    with transaction.atomic(), watchdog():
        try:
            with connection.execute_wrapper(noted):
                read(content)
            outcome = "read"
        except Refusal as refusal:
            assert refusal.reasons
            assert {"INSERT", "UPDATE", "DELETE"}.isdisjoint(statements) or all_rows() == stored
            outcome = "refused"
        transaction.set_rollback(True)
    return outcome


def processor_seconds():
    return sum(os.times()[:4])


def numbers():
    end = processor_seconds() + SECONDS
    return itertools.takewhile(lambda _: processor_seconds() < end, itertools.count()) if SECONDS else range(SHORT_RUN)


@pytest.mark.parametrize("reader", READERS)
def test_a_damaged_file_is_read_or_refused(reader, tmp_path):
    world.operator()
    world.point({"2024-01-31": 1000})
    world.bill("2024-01", "2024-02-05")
    targets, stored, outcomes, faults = reader(), all_rows(), Counter(), {}
    assert {outcome_of(read, sample, stored=stored) for sample, read in targets} == {"read"}
    for number in numbers():
        sample, read = targets[number % len(targets)]
        content = mutated(sample, Random(f"{SEED}-{number}"))
        try:
            outcomes[outcome_of(read, content, stored=stored)] += 1
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic in a compiled library is no Exception
            place = [frame for frame in traceback.extract_tb(error.__traceback__) if ".venv" not in frame.filename][-1]
            if (kind := (type(error), place.filename, place.lineno)) not in faults:
                (kept := tmp_path / str(number)).write_bytes(content)
                faults[kind] = f"{kept}: {place.filename}:{place.lineno}: {error!r:.200}"
                print(faults[kind], flush=True)
    print(f"{reader.__name__}: {dict(outcomes)}")
    assert not faults, "\n".join(faults.values())
    assert outcomes["read"] and outcomes["refused"]
