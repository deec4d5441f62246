"""Runs inside the mixed book: prints the median seconds of two calls to the API, as JSON."""

import json
import sys
from statistics import median
from timeit import timeit

import django

TRIES = 5


def main(points: int) -> None:
    django.setup()
    from django.contrib.auth.models import User
    from django.db import transaction
    from django.db.models import Max
    from django.test import Client

    from api.models import Token
    from customers.models import Meter

    token = Token.issue(User.objects.create_superuser("benchmark"))
    client = Client(headers={"host": "localhost", "authorization": f"Bearer {token}"})
    last = Meter.objects.values_list("serial").annotate(Max("readings__value"))
    rows = [{"meter": serial, "date": "2025-01-31", "value": dial * 13 // 12} for serial, dial in last]

    def read() -> None:
        assert len(client.get("/api/v1/invoices/").json()["results"]) == 100

    def post() -> None:
        with transaction.atomic():
            assert client.post("/api/v1/readings/", rows, "application/json").json()["new"] == points
            transaction.set_rollback(True)

    calls = {"API: a page of 100 invoices": read, f"API: {points:,} readings posted": post}
    print(json.dumps({work: median(timeit(call, number=1) for _ in range(TRIES)) for work, call in calls.items()}))


if __name__ == "__main__":
    main(int(sys.argv[1]))
