"""A fact changes in one process while another issues. RACES sets the number of races, and `-s` shows how they ended.

One side stops after a chosen SQL statement, until the other has finished or PostgreSQL shows it waiting for a lock.
"""

import math
import multiprocessing
import os
import random
import subprocess
import sys
from collections import Counter
from contextlib import closing
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

import psycopg
import pytest

from tests.end_to_end import racers
from tests.installation import POSTGRES, ROOT, wait_until

pytestmark = pytest.mark.skipif(not POSTGRES, reason="SQLite has one writer, and needs no guard")

RACES = int(os.environ.get("RACES", 36))
WAYS = ("run", "background run", "run", "off-cycle", "run", "prepared run", "correction")
USED, FLAGGED, UNFLAGGED, MISFLAGGED, FAILED = "used", "flagged", "unflagged", "wrongly flagged", "failed"


class Bill(NamedTuple):
    net: Decimal
    vat: Decimal
    buyer: str


def bill(m3=1000, kwh_per_m3="11", price="13.090", vat=23, buyer="first"):
    def percent(amount):
        return (amount / 100).quantize(Decimal("0.01"), ROUND_HALF_UP)

    net = percent(m3 * Decimal(kwh_per_m3) * Decimal(price)) + Decimal("10.06")
    return Bill(net, percent(net * vat), buyer)


OLD, UNCORRECTED = bill(), bill(m3=1200)
NEW = {
    "reading": bill(m3=900),
    "estimate": bill(m3=500),
    "meter": bill(m3=950),
    "calorific value": bill(kwh_per_m3="10.5"),
    "term": bill(price="12.887"),
    "tariff": bill(price="12.000"),
    "VAT rate": bill(vat=8),
    "contract's end": bill(m3=600),
    "buyer": bill(buyer="second"),
}


class Race(NamedTuple):
    kind: str
    way: str
    paused: str
    moment: float  # the share of its statements that the paused side has made


def chosen_races():
    chance, races = random.Random(1), []
    # However few the races, each kind changes once while a plan is made, and once while an invoice is stored.
    for kind in NEW:
        races.append(Race(kind, "prepared run", "issuer", chance.uniform(0.1, 0.2)))
        races.append(Race(kind, "run", "issuer", chance.uniform(0.6, 0.9)))
    # The rest fall one into each equal stretch of a side's work.
    rest = RACES - len(races)
    pairs = [(kind, paused) for paused in ("issuer", "changer") for kind in NEW]
    for place, (kind, paused) in enumerate(pairs):
        stretches = len(range(place, rest, len(pairs)))
        for stretch in range(stretches):
            races.append(Race(kind, WAYS[len(races) % len(WAYS)], paused, (stretch + chance.random()) / stretches))
    return races


def judge(race, stands, waiting):
    stands, new = Bill(*stands), NEW[race.kind]
    if stands == new:
        return MISFLAGGED if waiting else USED
    if not waiting:
        return UNFLAGGED
    # A point that has moved is no longer corrected with its former customer.
    old = (OLD, UNCORRECTED) if (race.kind, race.way) == ("buyer", "correction") else (OLD,)
    return FLAGGED if stands in old and waiting == [new.net - stands.net] else MISFLAGGED


class Racer:
    def __init__(self, installation):
        self.pipe, theirs = multiprocessing.Pipe()
        code = f"import django; django.setup(); from tests.end_to_end import racers; racers.serve({theirs.fileno()})"
        env = installation.env | {"DJANGO_SETTINGS_MODULE": "config.settings", "PYTHONPATH": str(ROOT)}
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-c", code], cwd=installation.folder, env=env, pass_fds=[theirs.fileno()]
            )

    def close(self):
        self.process.kill()
        self.process.wait()
        self.pipe.close()

    def begin(self, work, *arguments, pause_after=None):
        self.pipe.send((work, arguments, pause_after))

    def answer(self):
        assert self.pipe.poll(120), "waited in vain"
        return self.pipe.recv()

    def do(self, work, *arguments):
        """Returns the result, and how many statements it took."""
        self.begin(work, *arguments)
        state, *answer = self.answer()
        assert state == "done", answer[0]
        return answer


class Track:
    def __init__(self, issuer, changer, observer):
        self.issuer, self.changer, self.observer = issuer, changer, observer
        self.lengths, self.failures, self.waits = {}, [], 0

    def sides(self, race):
        """On a new scene: the side that pauses, the other, and the scene."""
        scene, _ = self.issuer.do(racers.set_scene, race.kind, race.way)
        sides = [(self.issuer, racers.issue, scene, race.way), (self.changer, racers.change, scene, race.kind)]
        return *(sides if race.paused == "issuer" else reversed(sides)), scene

    def length(self, race):
        """The paused side's statements, counted once while it works alone."""
        key = race.way if race.paused == "issuer" else (race.kind, race.way == "correction")
        if key not in self.lengths:
            (racer, *work), _, _ = self.sides(race)
            self.lengths[key] = racer.do(*work)[1]
        return self.lengths[key]

    def is_waiting(self, backend):
        waits = self.observer.execute("SELECT pg_blocking_pids(%s)", [backend]).fetchone()[0]
        self.waits += bool(waits)
        return waits

    def run(self, race):
        pause_after = math.ceil(race.moment * self.length(race))
        (first, *its_work), (second, *other_work), scene = self.sides(race)
        backend, _ = second.do(racers.backend)
        first.begin(*its_work, pause_after=pause_after)
        answer = first.answer()  # its last one, if caches have made it shorter than when it was counted
        second.begin(*other_work)
        if answer == "paused":
            wait_until(lambda: second.pipe.poll() or self.is_waiting(backend))
            first.pipe.send("go on")
            answer = first.answer()
        if failures := [(race, text) for state, text, *_ in (answer, second.answer()) if state == "failed"]:
            self.failures += failures
            return FAILED
        return judge(race, *self.issuer.do(racers.books, scene)[0])

    def run_all(self):
        outcomes = {race: self.run(race) for race in chosen_races()}
        for field in ("kind", "way", "paused"):
            for value in dict.fromkeys(getattr(race, field) for race in outcomes):
                counts = Counter(outcome for race, outcome in outcomes.items() if getattr(race, field) == value)
                print(f"{value}: {dict(sorted(counts.items()))}")
        print(f"All: {dict(Counter(outcomes.values()))}; one side waited for the other in {self.waits}")
        for race, text in self.failures:
            print(race, text)
        return outcomes


@pytest.fixture
def track(installation):
    installation.env |= {"LANGUAGE_CODE": "en"}
    with (
        closing(Racer(installation)) as issuer,
        closing(Racer(installation)) as changer,
        psycopg.connect(installation.env["DATABASE_URL"], autocommit=True) as observer,
    ):
        changer.do(racers.open_office)
        yield Track(issuer, changer, observer)


def kinds_with(outcome, outcomes):
    return {race.kind for race in outcomes if outcomes[race] == outcome}


def test_a_fact_that_changes_during_issuing_is_used_or_calls_for_a_correction(track, installation):
    outcomes = track.run_all()
    assert {race: outcome for race, outcome in outcomes.items() if outcome not in (USED, FLAGGED)} == {}
    assert kinds_with(USED, outcomes) == kinds_with(FLAGGED, outcomes) == set(NEW)
    assert "No faults found." in installation.manage("verify")


def test_without_the_guard_the_same_races_leave_wrong_invoices_unflagged(track, installation):
    for racer in (track.issuer, track.changer):
        racer.do(racers.take_out_the_guard)
    assert kinds_with(UNFLAGGED, track.run_all()) == set(NEW)
    verified = installation.attempt("verify")
    assert verified.returncode != 0
    assert "no clerk has been told" in verified.stdout + verified.stderr
