from collections.abc import Iterable, Iterator

from django.db import connection

from common.summaries.keeping import Summary, Trigger, kept
from customers.models import ReadMonths

_TABLE = "customers_readmonths"
_PLACED = (
    "customers_meter meter JOIN customers_point point ON point.id = meter.point_id "
    "JOIN customers_customer customer ON customer.id = point.customer_id"
)
_ADD_METERS = (
    f"INSERT INTO {_TABLE} (meter_id, seller_id, point_code, first_month, last_month) "
    f"SELECT meter.id, customer.seller_id, point.code, 1, 0 FROM {_PLACED}"
)


def _month(row: str) -> str:
    """`month_number` of a reading, in SQL."""
    if connection.vendor == "sqlite":
        return f"(substr({row}.date, 1, 4) * 12 + substr({row}.date, 6, 2))"
    return f"(EXTRACT(YEAR FROM {row}.date) * 12 + EXTRACT(MONTH FROM {row}.date))::int"


def _lengthen() -> str:
    """After a gap the stretch begins anew, because it is the latest months that are asked about."""
    month = _month("NEW")
    return (
        f"UPDATE {_TABLE} SET first_month = CASE WHEN {month} = last_month + 1 THEN first_month ELSE {month} END, "
        f"last_month = CASE WHEN {month} > last_month THEN {month} ELSE last_month END "
        f"WHERE meter_id = NEW.meter_id AND ({month} > last_month OR {month} = first_month - 1);"
    )


def _shorten() -> str:
    """Even if the month has another reading: someone else may be deleting that one."""
    month = _month("OLD")
    return (
        f"UPDATE {_TABLE} SET first_month = CASE WHEN {month} < last_month THEN {month} + 1 ELSE first_month END, "
        f"last_month = CASE WHEN {month} = last_month THEN {month} - 1 ELSE last_month END "
        f"WHERE meter_id = OLD.meter_id AND {month} BETWEEN first_month AND last_month;"
    )


def _place_again(moved: str) -> str:
    return (
        f"UPDATE {_TABLE} SET (seller_id, point_code) = "
        f"(SELECT customer.seller_id, point.code FROM {_PLACED} WHERE meter.id = meter_id) "
        f"WHERE meter_id IN (SELECT meter.id FROM {_PLACED} WHERE {moved}.id = NEW.id);"
    )


@kept
class MonthsRead(Summary):
    model = ReadMonths

    def triggers(self) -> Iterable[Trigger]:
        return [
            Trigger("customers_reading", "INSERT", _lengthen()),
            Trigger("customers_reading", "UPDATE", _shorten() + _lengthen(), ["meter_id", "date"]),
            Trigger("customers_reading", "DELETE", _shorten()),
            Trigger("customers_meter", "INSERT", f"{_ADD_METERS} WHERE meter.id = NEW.id;"),
            Trigger("customers_meter", "UPDATE", _place_again("meter"), ["point_id"]),
            Trigger("customers_meter", "DELETE", f"DELETE FROM {_TABLE} WHERE meter_id = OLD.id;"),
            Trigger("customers_point", "UPDATE", _place_again("point"), ["code", "customer_id"]),
            Trigger("customers_customer", "UPDATE", _place_again("customer"), ["seller_id"]),
        ]

    def fill(self) -> None:
        month = _month("reading")
        with connection.cursor() as cursor:
            cursor.execute(_ADD_METERS)
            # The latest stretch begins with the last month that does not follow a read one.
            cursor.execute(
                f"UPDATE {_TABLE} SET (first_month, last_month) = ("
                "SELECT COALESCE(MAX(CASE WHEN earlier IS NULL OR earlier < own - 1 THEN own END), 1), "
                f"COALESCE(MAX(own), 0) FROM (SELECT {month} AS own, LAG({month}) OVER (ORDER BY date) AS earlier "
                f"FROM customers_reading reading WHERE reading.meter_id = {_TABLE}.meter_id) AS months)"
            )

    def wrong_places(self) -> Iterator[object]:
        month = _month("reading")
        read = (
            f"SELECT COUNT(DISTINCT {month}) FROM customers_reading reading "
            f"WHERE reading.meter_id = meter.id AND {month} BETWEEN first_month AND last_month"
        )
        with connection.cursor() as cursor:
            cursor.execute(
                f"SELECT meter.serial FROM {_PLACED} LEFT JOIN {_TABLE} kept ON kept.meter_id = meter.id "
                "WHERE kept.meter_id IS NULL OR kept.seller_id <> customer.seller_id OR kept.point_code <> point.code "
                f"OR ({read}) <> last_month - first_month + 1 ORDER BY meter.id"
            )
            yield from (serial for (serial,) in cursor.fetchall())
