"""Polish identifiers. Each function takes any usual spelling and gives the stored one, or raises ValueError."""

import re

from django.utils.translation import gettext as _
from stdnum import ean, iban
from stdnum.pl import nip as polish_nip

_SEPARATORS = re.compile(r"[\s\-‐‑–]")


def nip(value: str) -> str:
    digits = _SEPARATORS.sub("", value).upper().removeprefix("PL")
    if not digits.isascii() or not polish_nip.is_valid(digits) or not int(digits):
        raise ValueError(
            _("“%(value)s” is not a valid NIP: it needs 10 digits, the last a check digit.") % {"value": value}
        )
    return digits


def internal_id(value: str) -> str:
    """KSeF's IDWew: a NIP, a dash and five digits. The last is the sum of the other 14, weighted 1, 3, 1…"""
    owner, _dash, own = value.partition("-")
    digits = [int(digit) for digit in nip(owner) + own]
    if (sum(digits[:-1:2]) + 3 * sum(digits[1:-1:2])) % 10 != digits[-1]:
        raise ValueError(
            _("The last digit of “%(value)s” does not check the others. Copy it from KSeF.") % {"value": value}
        )
    return value


def bank_account(value: str) -> str:
    digits = _SEPARATORS.sub("", value).upper().removeprefix("PL")
    if not re.fullmatch("[0-9]{26}", digits) or not iban.is_valid(f"PL{digits}", check_country=False):
        raise ValueError(
            _("“%(value)s” is not a valid account number: it needs 26 digits, the first two check digits.")
            % {"value": value}
        )
    return digits


def with_check_digits(account: str) -> str:
    """A full account number from its last 24 digits."""
    return f"{iban.calc_check_digits(f'PL00{account}')}{account}"


def spaced_account(account: str) -> str:
    return " ".join([account[:2], *(account[start : start + 4] for start in range(2, len(account), 4))])


def postal_code(value: str) -> str:
    digits = _SEPARATORS.sub("", value)
    if not re.fullmatch("[0-9]{5}", digits):
        raise ValueError(_("“%(value)s” is not a postal code. Write it like 00-950.") % {"value": value})
    return f"{digits[:2]}-{digits[2:]}"


def point_code(value: str) -> str:
    """Free text, but a GS1 code of 22 digits must have the right check digit."""
    if re.fullmatch("8018[0-9]{18}", value) and ean.calc_check_digit(value[4:-1]) != value[-1]:
        raise ValueError(
            _("The check digit of point code %(value)s is wrong. Look for a typing error.") % {"value": value}
        )
    return value


def tax_office(value: str) -> str:
    if not re.fullmatch("[0-9]{3,4}", value):
        raise ValueError(_("A tax office's code has 4 digits."))
    return value.zfill(4)  # a spreadsheet drops the zero of 0202
