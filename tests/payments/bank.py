"""Invented statements, written as the banks' published layouts describe them."""

from decimal import Decimal

from payments.statements.importing import import_statement
from tests import world

PAYER = "61109010140000071219812874"


def mt940(*lines, account=None, closing=None, on="240219", opening=100):
    """Each line is a mark, an amount, the text of :86:, and perhaps the bank's reference."""
    rows = [":20:WYCIAG", f":25:PL{account or world.seller().bank_account}", ":28C:1/1", f":60F:C{on}PLN{opening},00"]
    balance = Decimal(opening)
    for mark, amount, details, *reference in lines:
        rows += [
            f":61:{on}{on[2:]}{mark}N{amount}NTRFNONREF" + "".join(f"//{each}" for each in reference),
            f":86:{details}",
        ]
        balance += Decimal(amount.replace(",", ".")) * (1 if mark in ("C", "RD") else -1)
    return "\r\n".join([*rows, f":62F:C{on}PLN{closing or balance}".replace(".", ","), "-", ""])


def camt(*entries, closing):
    def balance(code, amount):
        return (
            f'<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp><Amt Ccy="PLN">'
            f"{amount}</Amt><CdtDbtInd>CRDT</CdtDbtInd></Bal>"
        )

    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<Document '
        'xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02"><BkToCstmrStmt>\n'
        f"<Stmt><Id>7</Id><Acct><Id><IBAN>PL{world.seller().bank_account}</IBAN>"
        f"</Id></Acct>{balance('OPBD', 0)}{balance('CLBD', closing)}\n"
        + "\n".join(entries)
        + "</Stmt></BkToCstmrStmt></Document>"
    )


def entry(amount, *transfers, status="BOOK"):
    return (
        f'<Ntry><Amt Ccy="PLN">{amount}</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts>'
        f"{status}</Sts><BookgDt><Dt>2024-02-20</Dt></BookgDt>"
        f"<ValDt><Dt>2024-02-19</Dt></ValDt><AcctSvcrRef>C1</AcctSvcrRef><NtryDtls>{''.join(transfers)}</NtryDtls></Ntry>"
    )


def transfer(amount, title, into=""):
    return (
        f'<TxDtls><AmtDtls><TxAmt><Amt Ccy="PLN">{amount}</Amt></TxAmt></AmtDtls><RltdPties><Dbtr><Nm>Żółć</Nm></Dbtr>'
        f"<DbtrAcct><Id><IBAN>PL{PAYER}</IBAN></Id></DbtrAcct><CdtrAcct><Id><IBAN>PL{into}</IBAN></Id></CdtrAcct></RltdPties>"
        f"<RmtInf><Ustrd>{title}</Ustrd></RmtInf></TxDtls>"
    )


def load(text, encoding="utf-8"):
    return import_statement(
        text if isinstance(text, bytes) else text.encode(encoding), name="wyciag.sta", seller=world.seller()
    )
