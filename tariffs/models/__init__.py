from tariffs.models.index import IndexValue
from tariffs.models.limits import SellerLimit
from tariffs.models.reference import CalorificValue, ExciseRate, VatRate
from tariffs.models.seller import ReferencePrice, Seller
from tariffs.models.tariff import (
    GroupOffer,
    PriceKind,
    Tariff,
    TariffBonifikata,
    TariffCharge,
    TariffFee,
    TariffGroup,
    TariffVersion,
)

__all__ = [
    "CalorificValue",
    "ExciseRate",
    "GroupOffer",
    "IndexValue",
    "PriceKind",
    "ReferencePrice",
    "Seller",
    "SellerLimit",
    "Tariff",
    "TariffBonifikata",
    "TariffCharge",
    "TariffFee",
    "TariffGroup",
    "TariffVersion",
    "VatRate",
]
