import re

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables.decoding import marked_encoding
from common.tables.limits import MAX_STATEMENT_PARTS, check_file_size, check_rows, too_many_parts
from payments.statements.camt_files import read_camt
from payments.statements.decoding import decode_statement
from payments.statements.mt940_files import read_mt940
from payments.statements.parsed import ParsedStatement, Unreadable


def at_line(name: str, line: int | None, cause: object) -> str:
    return _("%(file)s, line %(line)s: %(cause)s") % {"file": name, "line": line, "cause": cause}


def read_statements(content: bytes, *, name: str) -> list[ParsedStatement]:
    check_file_size(len(content))
    check_rows(content.count(b":61:") + content.count(b"Ntry>") // 2, spare=0)
    lines = max(content.count(b"\n"), content.count(b"\r"))
    if max(lines, content.count(b"<") - content.count(b"</")) > MAX_STATEMENT_PARTS:
        raise too_many_parts()
    try:
        statements = _read(content)
    except Unreadable as fault:
        raise Refusal(at_line(name, fault.line, fault)) from fault
    if not statements:
        raise Refusal(_("%(file)s: this is no MT940, MT942 or camt statement.") % {"file": name})
    return statements


def looks_like_a_statement(content: bytes) -> bool:
    head = content[:20_000].decode(marked_encoding(content) or "utf-8", "replace")
    return "BkToCstmr" in head or (":20:" in head and ":25:" in head and bool(re.search(r":(28C?|60[FM]|61):", head)))


def _read(content: bytes) -> list[ParsedStatement]:
    roughly = content.decode(marked_encoding(content) or "utf-8", "replace")
    if roughly.lstrip().startswith("<"):
        return read_camt(content.strip(b" \t\r\n") if content.lstrip().startswith(b"<?") else content)
    # A PDF or a workbook is to be told that it is no statement, not that its encoding is odd.
    return read_mt940(decode_statement(content)) if any(tag in roughly for tag in (":20:", ":25:", ":61:")) else []
