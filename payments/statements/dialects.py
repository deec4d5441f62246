"""The text of MT940's field :86:, which each Polish bank writes its own way."""

import re
from dataclasses import dataclass

from common.polish.text import clean
from payments.statements.parsed import Details

_KEYS = re.compile(r"(ID ?IPH|Z ?RACH\.|NA ?RACH\.|OD|DLA|TYT\.|TNR|DATA STEMPLA|WALUTA|KURS):")
_MBANK = re.compile(r"ID ?IPH:|Z ?RACH\.:|TYT\.:|TNR:")
_FIRST_SUBFIELD = re.compile(r"\s*\w{0,4}\s*([~?<>^])\d\d")


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """Which numbered subfields hold what. A bank is known by its mark, and by a subfield that fits a pattern."""

    marks: str = "~?<>^"
    sign: tuple[int, str] = (0, ".*")
    title: range = range(20, 27)
    sender: tuple[int, ...] = (32, 33)
    sender_account: int = 38
    reference: int | None = None
    virtual_account: tuple[int, str] | None = None  # the subfield, and a pattern whose group is the number


# The first that fits applies. Only BPH's was tried on a real file.
DIALECTS = {
    "BPH": Dialect(marks="?", sign=(20, r"\d{26}"), title=range(22, 29)),
    "Bank Pocztowy": Dialect(marks="<", sign=(0, r"\d+ [CD] *"), sender_account=31, reference=0),
    "PKO BP, ING, Alior": Dialect(virtual_account=(63, r"\s*SWRK\s*([\d ]{12,})")),
}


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

    dialect = next(
        each for each in DIALECTS.values() if mark in each.marks and re.fullmatch(each.sign[1], joined(each.sign[0]))
    )
    virtual = dialect.virtual_account and re.match(dialect.virtual_account[1], joined(dialect.virtual_account[0]))
    return Details(
        title=clean(joined(*dialect.title)),
        sender=clean(joined(*dialect.sender)),
        sender_account=account_digits(joined(dialect.sender_account)),
        virtual_account=virtual[1].replace(" ", "")[-12:] if virtual else "",
        reference="" if dialect.reference is None else clean(joined(dialect.reference)),
    )
