from backoffice.demo.invented import invented_account
from tests.browsing import downloaded_text, menu, press, shown, sign_in
from tests.payments.bank import mt940


def test_from_a_statement_through_a_manual_match_to_an_interest_note(installation, page, tmp_path):
    installation.python("from tests.world import *; point({'2024-01-31': 1000}); bill('2024-01', '2024-02-05')")
    statement = mt940(("C", "1783,45", "020~20Za gaz~32ŻÓŁĆ I GĘŚ"), account=invented_account(1), on="240320")
    (tmp_path / "wyciag.sta").write_bytes(statement.encode("cp852"))
    with installation.serving() as address:
        sign_in(page, address)
        menu(page, "Wpłaty"), press(page, "Wczytaj wyciąg")
        page.set_input_files("[name=file]", tmp_path / "wyciag.sta")
        press(page, "Importuj")
        assert "ŻÓŁĆ I GĘŚ" in shown(page)
        press(page, "Żółć i Gęś 1, FV/ENE/2024/00001")
        assert "Wszystkie wpłaty są przypisane" in shown(page)
        menu(page, "Odbiorcy")
        for label in ("Żółć", "Rozrachunki", "Nota odsetkowa", "Wystaw"):
            press(page, label)
        assert "Do zapłaty 23,09 zł" in downloaded_text(page, "Pobierz PDF")  # 1783.45 × 15.75% × 30/365
