"""The month that the tests with real processes bill, and how it must end."""

from tests.installation import wait_until

POINTS = 6
BILL = ("bill", "--month", "2024-01", "--issue", "--issue-date", "2024-02-05")
ISSUED = "billing_invoice WHERE status = 'issued'"


def stalled(installation, process):
    """Waits until the process, or a child of it, stops at its trouble. Returns the id of the one that did."""
    sign = installation.folder / "stalled"
    wait_until(lambda: sign.exists() or process.poll() is not None)
    assert sign.exists(), process.communicate()
    return int(sign.read_text())


def go_on(installation, *processes):
    (installation.folder / "go").touch()
    for process in processes:
        errors = process.communicate(timeout=120)[1]
        assert process.returncode == 0, errors


def assert_billed_once(installation, *, pdfs=POINTS):
    rows = installation.sql(
        "SELECT sequence, point_code, billing_invoiceline.net FROM billing_invoice"
        " JOIN billing_invoiceline ON invoice_id = billing_invoice.id WHERE kind = 'gas' ORDER BY sequence"
    )
    sequences, points, grosze = zip(*rows, strict=True)
    assert list(sequences) == list(range(1, POINTS + 1))
    assert sorted(points) == [f"P{number}" for number in sequences]
    assert set(grosze) == {143990}
    assert installation.count("payments_ledgerentry") == POINTS
    assert installation.count("billing_invoicefile") == pdfs
    assert "No faults found." in installation.manage("verify")
