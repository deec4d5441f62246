"""Seeded damage to a sample: to its bytes, its lines, its values, or one member of its archive."""

import io
import re
import zipfile

ODD_VALUES = [
    *("", " ", "0", "-1", "-0", "00", "1,5", "1.234", "0,001", "1e9", "1E+400", "1e-400", "NaN", "inf", "nan"),
    *("2147483648", "9223372036854775808", "9" * 12, "9" * 24, "9" * 30, "9" * 5000, "0." + "0" * 40 + "1"),
    *("0001-01-01", "9999-12-31", "2024-02-30", "2100-12-31", "1990-01-01", "000000", "991231", "240230", "13.2024"),
    *("9999-12-31T24:00", "0001-01-01 01:00+14:00", "2024-03-31 02:00", "2024-10-27 02:00", "25:61", "06:00"),
    *("٣", "²", "½", "ß", "İ", "ǆ", "\U0001f600", "\u202e", "\u2028", "\x00", "\x0b", "\x1f", "\x85", "ż" * 700),
    *("'", '"', '""', ";", ",", "\t", "\n", "\r", "\\", "%s", "%(x)s", "{0}", "{", "}", "=1+1", "sep=\n", 'sep="\n'),
    *("<", "&", "&#0;", "<b>", "]]>", "<!-- -->", "<?x ?>", "[", "[" * 2000, "[]", "{}", "true", "[[groups]]"),
    *('"\\u0000"', "12:00:00", "~", "^", "?", "//", ":61:", ":86:", ":20:", "RC", "RD", "DBIT", "EUR", "Razem"),
]
_VALUE = re.compile(rb"[0-9]+|[\w.:/-]+|(?<=>)[^<>]+(?=<)")
_FIELD = re.compile(rb"[^;,\t\r\n<>=]+")
_ELEMENT = re.compile(rb"<([\w:]+)[ >].*?</\1>|[^\n]*\n", re.DOTALL)
_INNER_ELEMENT = re.compile(rb"<([\w:]+)[^<>]*>[^<]*</\1>|[^\n]*\n")


def _span(content, random, *patterns):
    start = random.choice([0, random.randrange(len(content) + 1)])
    spans = [found.span() for found in random.choice(patterns).finditer(content, start)]
    return random.choice(spans) if spans else (0, 0)


def _odd_value(content, random):
    start, end = _span(content, random, _VALUE, _FIELD)
    return content[:start] + random.choice(ODD_VALUES).encode() + content[random.choice([start, end, end]) :]


def _borrowed_value(content, random):
    (start, end), (first, last) = (_span(content, random, _VALUE, _FIELD) for _ in range(2))
    return content[:start] + content[first:last] + content[end:]


def _other_digit(content, random):
    start, end = _span(content, random, re.compile(rb"[0-9]"))
    return content[:start] + str(random.randrange(10)).encode() + content[end:]


def _dropped_or_repeated_part(content, random):
    start, end = _span(content, random, _ELEMENT, _INNER_ELEMENT)
    return content[:start] + content[start:end] * random.choice([0, 0, 2, 9]) + content[end:]


def _moved_part(content, random):
    start, end = _span(content, random, _ELEMENT, _INNER_ELEMENT)
    rest = content[:start] + content[end:]
    place, _end = _span(rest, random, _INNER_ELEMENT)
    return rest[:place] + content[start:end] + rest[place:]


def _overwritten_bytes(content, random):
    place = random.randrange(len(content) + 1)
    new = random.choice([random.randbytes(1), random.randbytes(4), b"\xff\xff", b"\xff\xff\xff\x7f", b"\x00"])
    return content[:place] + new + content[place + len(new) :]


def _cut(content, random):
    start = random.randrange(len(content) + 1)
    return content[:start] + content[start + random.choice([1, 5, 50, len(content)]) :]


def _encoded_anew(content, random):
    encoding = random.choice(["utf-16", "utf-16-be", "utf-32", "cp1250", "cp852", "utf-8-sig"])
    return content.decode(errors="replace").encode(encoding, "replace")


_DAMAGE = {
    _odd_value: 8,
    _borrowed_value: 3,
    _other_digit: 4,
    _dropped_or_repeated_part: 3,
    _moved_part: 2,
    _overwritten_bytes: 1,
    _cut: 1,
    _encoded_anew: 1,
}


def _damaged(content, random):
    for damage in random.choices(list(_DAMAGE), list(_DAMAGE.values()), k=random.choice([1, 1, 1, 2, 3, 6])):
        content = damage(content, random)
    return content


def _with_damaged_member(content, random):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as target:
        names = source.namelist()
        chosen = random.choice(names + 4 * [name for name in names if re.search("sheet1|content.xml", name)])
        for name in names:
            member = source.read(name)
            target.writestr(zipfile.ZipInfo(name), _damaged(member, random) if name == chosen else member)
    return out.getvalue()


def mutated(content, random):
    is_archive = content.startswith(b"PK")
    if is_archive and random.random() < 0.8:
        return _with_damaged_member(content, random)
    if is_archive or content.startswith(b"\xd0\xcf"):
        for _ in range(random.choice([1, 3, 20])):
            content = _overwritten_bytes(content, random)
        return content
    return _damaged(content, random)
