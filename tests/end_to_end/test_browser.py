"""A clerk's work in Chromium, against `serve` with its workers."""

from tests.browsing import downloaded_text, menu, press, save, shown, sign_in, type_in


def test_a_billed_reading_is_fixed_with_its_consequences_seen_and_the_correction_issued(installation, page):
    installation.python(
        "from tests.world import *; point({'2024-01-31': 1000}); point(); point(); bill('2024-01', '2024-02-05')"
    )
    with installation.serving() as address:
        sign_in(page, address)
        menu(page, "Odczyty"), press(page, "31.01.2024")
        type_in(page, value="900")
        save(page)
        assert "1 449,96 zł 1 305,97 zł -143,99 zł" in shown(page)
        (
            press(page, "Zapisz i przygotuj korekty"),
            press(page, "Przejrzyj korekty"),
            press(page, "Wystaw"),
        )
        text = downloaded_text(page, "Pobierz PDF")
        assert "Dotyczy faktury FV/ENE/2024/00001" in text
        assert "Zmniejszenie należności 177,11 zł" in text  # 1783.45 − 1606.34

        page.goto(f"{address}/customers/reading/sheet/?month=01.2024")
        page.keyboard.type("120\n130")
        assert page.locator("output").all_inner_texts() == ["120", "130"]
        page.keyboard.press("Control+Enter")
        page.get_by_text("Zapisane odczyty: 2").wait_for()
