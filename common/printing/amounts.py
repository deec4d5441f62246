from decimal import Decimal


def in_words(amount: Decimal) -> str:
    """As Polish invoices write it: "sto dwadzieścia trzy złote 45/100"."""
    from num2words import num2words  # it loads every language, which would slow down each command

    whole, grosze = divmod(int(abs(amount) * 100), 100)
    is_few = whole % 10 in (2, 3, 4) and whole % 100 not in (12, 13, 14)
    unit = "złoty" if whole == 1 else "złote" if is_few else "złotych"
    return f"{'minus ' if amount < 0 else ''}{num2words(whole, lang='pl')} {unit} {grosze:02}/100"


def payment_code(*, nip: str, account: str, amount: Decimal, name: str, title: str) -> str | None:
    """The text of the banks' (ZBP) payment QR code."""
    if amount <= 0:
        return None
    name, title = (text.replace("|", " ") for text in (name, title))
    return f"{nip}|PL|{account}|{int(amount * 100):06}|{name[:20].strip()}|{title[:32]}|||"
