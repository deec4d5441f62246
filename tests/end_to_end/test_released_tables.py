"""A database with the first release's tables opens whole. CI runs this on SQLite and on PostgreSQL."""

RELEASED = {
    "payments": "0004",
    "einvoices": "0003",
    "billing": "0005",
    "letters": "0001",
    "customers": "0003",
    "tariffs": "0003",
}
KINDS = ("customers", "points", "terms", "meters", "readings", "invoices", "balances")
STORY = """
from tests.world import *
at, other = point({'2024-01-31': 1000}), point({'2024-01-31': 500}, end_date=day('2024-01-31'))
imported('terms', 'point,valid_from,tariff,capacity,price_kind', 'P1,2024-03-01,energomedia,90,exempt')
bill('2024-01', '2024-02-05')
suspend(at, '2024-04-10', '2024-04-12')
"""
HANDOVER = """
from tests.world import *
from customers.contracts.handover import hand_over
hand_over(Point.objects.get(code='P1'), customer(), day('2024-02-16'), 1400)
print(*nets(bill('2024-02', '2024-03-05')))
"""


def test_the_releases_tables_are_migrated_and_billed_on(installation):
    installation.python(STORY)
    before = [installation.export(kind) for kind in KINDS]
    installation.python(
        "from django.core.management import call_command\n"
        f"for app, name in {RELEASED}.items(): call_command('migrate', app, name, verbosity=0)"
    )
    assert installation.sql("SELECT COUNT(*) FROM django_migrations WHERE name LIKE '%contract%'") == [(0,)]
    installation.manage("migrate")
    assert [installation.export(kind) for kind in KINDS] == before
    assert installation.sql("SELECT code FROM customers_contract ORDER BY id") == [
        ("P1/2024-01-01",),
        ("P2/2024-01-01",),
    ]
    assert installation.python(HANDOVER).split() == ["1449.96", "730.01", "586.02"]
    installation.manage("verify")
