"""Growing the seed into a large database in SQL, which takes seconds where importing and billing take minutes."""

import sqlite3
from contextlib import closing

from benchmarks import seed
from benchmarks.installation import Installation


def _coded(column: str, letter: str) -> dict[str, str]:
    return {column: f"printf('{letter}%06d', {{id}})"}


def _searched(letter: str) -> dict[str, str]:
    return {"search_text": f"replace(search_text, lower(code), printf('{letter}%06d', {{id}}))"}


_NUMBER = "substr(number, 1, length(number) - 5) || printf('%05d', {id})"
# The tables to copy, each with the columns that must differ in a copy. Keys among them are shifted.
TABLES: dict[str, dict[str, str]] = {
    "customers_customer": _coded("code", "K") | _searched("k"),
    "customers_point": _coded("code", "P") | _searched("p"),
    "customers_contract": _coded("code", "U"),
    "customers_terms": {},
    "customers_meter": _coded("serial", "G"),
    "customers_reading": {},
    "billing_invoice": {"number": _NUMBER, "sequence": "{id}"},
    "billing_invoiceperiod": {},
    "billing_invoiceline": {},
    "billing_billedperiod": {},
    "einvoices_xmlfile": {},
    "einvoices_filing": {},
    "payments_payment": _coded("code", "W"),
    "payments_ledgerentry": {"number": _NUMBER},
}


def grown(original: Installation, points: int) -> Installation:
    site = original.copy()
    with closing(sqlite3.connect(site.database, isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF; PRAGMA cache_size=-256000; BEGIN")
        # The triggers refuse to add lines to an issued invoice.
        for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            db.execute(f'DROP TRIGGER "{name}"')
        db.execute("CREATE TEMP TABLE copies (copy INTEGER PRIMARY KEY)")
        db.executemany("INSERT INTO copies VALUES (?)", ((copy,) for copy in range(1, points // seed.POINTS)))
        sizes = {table: db.execute(f"SELECT COALESCE(MAX(rowid), 0) FROM {table}").fetchone()[0] for table in TABLES}
        for table in TABLES:
            _copy(db, table, sizes)
        db.execute("COMMIT")
        db.execute("PRAGMA journal_mode=WAL")
    site.manage("migrate", "-v0")  # puts the triggers back, and makes the summaries
    site.expect("customers_point", points)
    return site


def _copy(db: sqlite3.Connection, table: str, sizes: dict[str, int]) -> None:
    values = {name: f'"{name}"' for _place, name, *_rest in db.execute(f"PRAGMA table_info({table})")}
    keys = {column: target for _id, _seq, target, column, *_rest in db.execute(f"PRAGMA foreign_key_list({table})")}
    for column, target in ({"id": table} | keys).items():
        if column in values and target in sizes:
            values[column] += f" + copy * {sizes[target]}"
    values |= {column: value.format(id=f"(id + copy * {sizes[table]})") for column, value in TABLES[table].items()}
    names = ", ".join(f'"{name}"' for name in values)
    db.execute(f"CREATE TEMP TABLE original AS SELECT * FROM {table}")
    db.execute(f"INSERT INTO {table} ({names}) SELECT {', '.join(values.values())} FROM copies CROSS JOIN original")
    db.execute("DROP TABLE original")
