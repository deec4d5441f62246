"""The fees that a point's tariffs list."""

from datetime import date

from customers.models.contract import PointOrContract
from tariffs.catalogue import in_force
from tariffs.models import TariffFee, TariffVersion


def fees_for(point: PointOrContract, day: date) -> dict[str, TariffFee]:
    """By code. A seller's fee without an amount takes the operator's of the same code, if that has one."""
    terms = point.terms_on(day)
    fees: dict[str, TariffFee] = {}
    for tariff_id in filter(None, (terms.tariff_id, terms.distribution_tariff_id)) if terms else ():
        version = in_force(TariffVersion.objects.filter(tariff=tariff_id), day)
        for fee in version.fees.all() if version else ():
            own = fees.setdefault(fee.code, fee)
            if own.amount is None:
                own.amount = fee.amount
    return fees


def name_on_invoice(fee: TariffFee) -> str:
    return f"{fee.name} (pkt {fee.clause} taryfy)" if fee.clause else fee.name
