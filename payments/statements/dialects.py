"""The text of MT940's field :86:, which each Polish bank writes its own way."""

import re

from common.text import clean
from payments.statements.parsed import Details

_KEYS = re.compile(r"(ID ?IPH|Z ?RACH\.|NA ?RACH\.|OD|DLA|TYT\.|TNR|DATA STEMPLA|WALUTA|KURS):")
_MBANK = re.compile(r"ID ?IPH:|Z ?RACH\.:|TYT\.:|TNR:")
_FIRST_SUBFIELD = re.compile(r"\s*\w{0,4}\s*([~?<>^])\d\d")


def account_digits(text: str) -> str:
    return re.sub(r"[^0-9A-Z]", "", text.upper()).removeprefix("PL")


def read_details(text: str) -> Details:
    """Banks wrap lines anywhere, also inside words and keys, so they are joined with nothing between."""
    joined = text.replace("\n", "")
    if marked := _FIRST_SUBFIELD.match(joined):
        return _subfields(joined, marked[1])
    return _keyed(joined) if _MBANK.search(joined) else Details(title=clean(joined))


def _keyed(text: str) -> Details:
    pieces = re.split(rf"(?:^|;) *{_KEYS.pattern}", text)
    values: dict[str, str] = {}
    for key, value in zip(pieces[1::2], pieces[2::2], strict=True):
        # The bank's own keys come before the title, and its number after: a payer cannot forge either.
        if key == "TNR" or "TYT." not in values:
            values[key.replace(" ", "")] = clean(value).removesuffix(";").strip()
    return Details(
        title=values.get("TYT.", ""),
        sender=values.get("OD", ""),
        sender_account=account_digits(values.get("ZRACH.", "")),
        virtual_account=re.sub(r"\D", "", values.get("IDIPH", ""))[-12:],
        reference=values.get("TNR", "").replace(" ", ""),
    )


def _subfields(text: str, mark: str) -> Details:
    fields: dict[int, str] = {}
    for number, value in re.findall(rf"\{mark}(\d\d)(.*?)(?=\{mark}\d\d|$)", text):
        fields[int(number)] = fields.get(int(number), "") + value.replace("˙", "")  # PKO's sign for an empty field

    def joined(*numbers: int) -> str:
        return "".join(fields.get(number, "") for number in numbers)

    # BPH, the only bank with a sample, puts the account in 20 and a code in 21, and runs its title on to 28.
    is_bph = mark == "?" and re.fullmatch(r"\d{26}", fields.get(20, ""))
    title = joined(*range(22, 29)) if is_bph else joined(*range(20, 26))
    return Details(title=clean(title), sender=clean(joined(32, 33)), sender_account=account_digits(joined(38)))
