import pytest

from common.errors import Refusal
from payments.statements.formats import read_statements
from tests.payments.bank import PAYER, mt940

NAMES = ["Żółć i Gęś", "SPÓŁKA", "ŚLĄSK", "Zakład Mięsny", "KRAKÓW", "MICHAŁ", "Gdańsk", "ŁÓDŹ", "Dąbrowa Górnicza"]


def file_from(*senders):
    """The first sender's bytes stand on line 6."""
    text = mt940(*[("C", "5,00", "020~20Za gaz~32@")] * len(senders), account=PAYER).encode()
    for sender in senders:
        text = text.replace(b"@", sender, 1)
    return text


def senders(content):
    return [line.details.sender for line in read_statements(content, name="w.sta")[0].lines]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250", "iso-8859-2", "cp852"])
@pytest.mark.parametrize("name", NAMES)
def test_one_name_is_enough_to_tell_a_usual_encoding(name, encoding):
    assert senders(file_from(name.encode(encoding))) == [name]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "mac-latin2"])
def test_a_file_saved_again_by_an_editor_is_read(encoding):
    assert senders(file_from(*(name.encode() for name in NAMES)).decode().encode(encoding)) == NAMES


def test_mazovia_is_read():
    assert senders(file_from(b"SP\xa3\x9cKA", b"Zak\x92ad Mi\x91sny")) == ["SPÓŁKA", "Zakład Mięsny"]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250", "iso-8859-2", "cp852"])
def test_foreign_names_among_polish_ones_are_kept(encoding):
    names = ["ŠKODA Poznań", "Müller", "Dvořák § 5", "SPÓŁKA"]
    assert senders(file_from(*(name.encode(encoding) for name in names))) == names


@pytest.mark.parametrize("between", [b"\r\n", b"~33", b"\r\n~33"])
def test_a_utf8_letter_split_between_lines_or_subfields_is_joined(between):
    assert senders(file_from(b"Zak\xc5" + between + b"\x82ad")) == ["Zakład"]


def test_half_a_utf8_letter_at_the_end_of_a_shortened_name_is_dropped():
    assert senders(file_from("Zakład Mię".encode()[:-1])) == ["Zakład Mi"]


@pytest.mark.parametrize(("stray", "byte"), [(b"Firma\xa0X", "A0"), ("Firmał".encode("cp1250"), "B3")])
def test_a_stray_byte_in_utf8_is_refused_with_its_line(stray, byte):
    with pytest.raises(Refusal, match=f"w.sta, wiersz 8: .*UTF-8.*0x{byte}.*~32Firma”"):
        senders(file_from("Żółć i Gęś".encode(), stray))


def test_utf16_cut_inside_a_letter_is_refused():
    with pytest.raises(Refusal, match="UTF-16"):
        senders(file_from(b"Firma").decode().encode("utf-16")[:-1])


@pytest.mark.parametrize("encoding", ["cp1257", "iso-8859-13", "cp775"])
def test_an_unknown_code_page_is_refused_with_a_line_and_a_word(encoding):
    with pytest.raises(Refusal, match=r"w.sta, wiersz \d+: Nie da się ustalić kodowania"):
        senders(file_from(*(name.encode(encoding) for name in NAMES)))


def test_a_file_of_another_kind_is_not_blamed_on_its_encoding():
    with pytest.raises(Refusal, match="MT940"):
        senders(b"%PDF-1.7\n" + bytes(range(256)))
