"""The regulation's bonifikaty, each a fraction of last year's average wage."""

from decimal import Decimal
from fractions import Fraction

from common.money import to_grosz
from tariffs.models import TariffBonifikata

# In the national economy, as announced by the statistical office, by year.
AVERAGE_WAGES = {
    2017: Decimal("4271.51"),
    2018: Decimal("4585.03"),
    2019: Decimal("4918.17"),
    2020: Decimal("5167.47"),
    2021: Decimal("5662.53"),
    2022: Decimal("6346.15"),
    2023: Decimal("7155.48"),
    2024: Decimal("8181.72"),
    2025: Decimal("8903.56"),
}

# Code, the wage's divisor, whether it is for each day, and the name on a Polish document.
ITEMS = (
    ("resumption_information", 50, False, "Odmowa informacji o terminie wznowienia dostaw po awarii"),
    ("fault_report", 50, False, "Nieprzyjęcie zgłoszenia awarii lub zakłócenia w dostawie"),
    ("late_repair", 15, False, "Nieuzasadniona zwłoka w usuwaniu awarii sieci"),
    ("notice_7_days", 50, False, "Brak powiadomienia o planowanej przerwie na 7 dni przed nią"),
    ("notice_14_days", 10, False, "Brak powiadomienia o planowanej przerwie na 14 dni przed nią"),
    ("safety_work", 30, False, "Odmowa czynności umożliwiających bezpieczne prace przy sieci"),
    ("billing_information", 50, False, "Odmowa informacji o zasadach rozliczeń lub o taryfie"),
    ("late_answer", 250, True, "Zwłoka w odpowiedzi na wniosek lub reklamację"),
    ("late_meter_check", 250, True, "Zwłoka w sprawdzeniu układu pomiarowego"),
    ("late_laboratory", 250, True, "Zwłoka w przekazaniu układu pomiarowego do laboratorium"),
    ("expert_test", 15, False, "Uniemożliwienie dodatkowej ekspertyzy układu pomiarowego"),
    ("meter_document", 200, False, "Niewydanie dokumentu z danymi układu pomiarowego"),
)


def items_from_wage(wage: Decimal) -> list[TariffBonifikata]:
    return [
        TariffBonifikata(code=code, name=name, amount=to_grosz(Fraction(wage) / divisor), per_day=per_day)
        for code, divisor, per_day, name in ITEMS
    ]
