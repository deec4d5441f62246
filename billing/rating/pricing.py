"""What every kind of charge needs: the period's energy by parts, and lines that explain themselves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.rating.facts import Point
from billing.rating.months import charged_days, share_fees
from billing.rating.rates import Price, Slice
from billing.rating.results import Line
from billing.rating.usage import Usage
from common.days import Period
from common.money import to_grosz, to_whole, trimmed
from common.polish.phrases import Phrase, phrase
from tariffs.pricelist import Version

HOURLY = "kWh/h·h"


@dataclass(frozen=True, kw_only=True)
class Pricing:
    point: Point
    period: Period
    slices: Sequence[Slice]
    usage: Usage
    conversion_factor: Decimal
    vat_rate: Decimal

    @property
    def version(self) -> Version:
        """The rules are those in force on the last day."""
        return self.slices[-1].version

    @property
    def recorder_only(self) -> bool:
        return self.version.rules.split_readings == "recorder"

    def m3_through(self, day: date) -> int:
        return self.usage.m3_through(day, recorder_only=self.recorder_only)

    def kwh_in(self, part: Period) -> int:
        """Parts are differences of rounded running totals, so they add up to the whole."""
        before, after = (to_whole(self.m3_through(day) * self.conversion_factor) for day in (part.eve, part.last))
        return after - before + self.usage.unmetered_in(part)

    def split_steps(self, part: Period) -> Iterator[Phrase]:
        if part == self.period:
            return
        kwh, m3 = self.kwh_in(part), self.m3_through(part.last)
        values = {"part": part, "day": part.last, "m3": m3, "kwh": kwh}
        if part.last == self.period.last:
            step = phrase("The rest, %(kwh)s kWh, falls in %(part)s.", **values)
        elif read_on := self.usage.read_for(part.last, recorder_only=self.recorder_only):
            step = phrase(
                "The rate changed. By the reading of %(day)s, %(m3)s m³ had been used: %(kwh)s kWh in %(part)s.",
                **{**values, "day": read_on},
            )
        else:
            step = phrase(
                "The rate changed. In proportion to days, %(m3)s m³ had been used by %(day)s: %(kwh)s kWh in %(part)s.",
                **values,
            )
        yield step.citing(self.version.clause("price_change"))

    def line(
        self, kind: str, name: Phrase, part: Period, quantity: int, unit: str, price: Decimal, working: Phrase
    ) -> Line:
        """One that a single step explains."""
        return Line(
            kind=kind,
            name=name,
            period=part,
            quantity=Decimal(quantity),
            unit=unit,
            unit_price=price,
            vat_rate=self.vat_rate,
            clause=working.clause,
            steps=(working,),
        )

    def capacity_line(self, kind: str, name: Phrase, part: Period, capacity: int, rate: Decimal, clause: str) -> Line:
        hours = part.hours()
        values = {
            "capacity": capacity,
            "hours": hours,
            "rate": trimmed(rate, 3),
            "net": to_grosz(capacity * hours * rate / 100),
        }
        working = phrase("%(name)s: %(capacity)s kWh/h × %(hours)s h × %(rate)s gr = %(net)s zł.", name=name, **values)
        return self.line(kind, name, part, capacity * hours, HOURLY, rate / 100, working.citing(clause))

    def energy_line(
        self,
        *,
        kind: str,
        name: Phrase,
        part: Period,
        kwh: int,
        price: Price,
        clause: str,
        steps: list[Phrase],
        price_kind: str = "",
    ) -> Line:
        working = phrase(
            "%(name)s: %(kwh)s kWh × %(price)s gr/kWh = %(net)s zł.",
            name=name,
            kwh=kwh,
            price=trimmed(price.amount, 3),
            net=to_grosz(kwh * price.amount / 100),
        )
        return Line(
            kind=kind,
            name=name,
            period=part,
            quantity=Decimal(kwh),
            unit="kWh",
            unit_price=price.amount / 100,
            vat_rate=self.vat_rate,
            clause=clause,
            price_kind=price_kind,
            indexed=price.source if price.month else None,
            steps=(*steps, *filter(None, [price.source]), working.citing(clause)),
        )

    def monthly_lines(
        self,
        *,
        kind: str,
        name: Phrase,
        start: date,
        parts: Sequence[tuple[Period, Price | None]],
        version: Version,
        topic: str,
    ) -> Iterator[Line]:
        """Fees over neighbouring parts. A part without a price takes its share of the months and charges nothing."""
        whole = Period(parts[0][0].first, parts[-1][0].last)
        days = charged_days(whole, start=start)
        split = version.rules.monthly_fee_split
        shares = share_fees(days, [part for part, _ in parts], split=split)
        for (part, price), months in zip(parts, shares, strict=True):
            if price is None or not months:
                continue
            values = {
                "name": name,
                "months": months,
                "rate": trimmed(price.amount, 2),
                "net": to_grosz(months * price.amount),
            }
            if len(parts) > 1 and split == "period_days":
                working = phrase(
                    "%(name)s, %(days)s of %(whole)s days: %(months)s of %(count)s mo. × %(rate)s zł = %(net)s zł.",
                    days=part.days,
                    whole=whole.days,
                    count=len(days),
                    **values,
                ).citing(version.clause(f"{topic}_change") or version.clause(topic))
            else:
                working = phrase(
                    "%(name)s, in full for each started month: %(months)s × %(rate)s zł = %(net)s zł.", **values
                ).citing(version.clause(topic))
            yield Line(
                kind=kind,
                name=name,
                period=part,
                quantity=months,
                unit="month",
                unit_price=price.amount,
                vat_rate=self.vat_rate,
                clause=version.clause(topic),
                steps=(*filter(None, [price.source]), working),
            )
