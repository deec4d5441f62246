"""A clerk's work in Chromium, against `serve` with its workers."""

from tests.browsing import downloaded_text, menu, press, save, shown, sign_in, type_in

ADDRESS = {"street": "ul. Łąkowa 7", "postal_code": "90-001", "city": "Łódź"}


def test_from_an_empty_installation_to_the_right_total_on_the_pdf(installation, page):
    with installation.serving() as address:
        sign_in(page, address)
        press(page, "Zacznij")
        type_in(
            page,
            name="Gaz Łódzki",
            code="gaz",
            nip="530-000-00-01",
            bank_account="97 1090 1014 0000 0001 2345 6780",
            **ADDRESS,
        )
        save(page)
        menu(page, "Pulpit"), press(page, "Zacznij")
        type_in(page, seller="Gaz Łódzki", built_in="energomedia")
        press(page, "Wczytaj")

        menu(page, "Pulpit"), press(page, "Zacznij")
        type_in(page, seller="Gaz Łódzki", code="K1", name="Piekarnia Żółć", nip="5210000003", **ADDRESS)
        save(page), press(page, "Dodaj punkt poboru")
        type_in(page, code="P1", calorific_area="A1", start_date="01.01.2024")
        type_in(page, terms__0__tariff="energomedia", terms__0__capacity="110", terms__0__price_kind="opałowa")
        save(page)
        type_in(page, serial="M1", digits="6", initial_reading="1000")
        save(page), press(page, "Dodaj odczyt")
        type_in(page, date="31.01.2024", value="2000")
        page.get_by_text("Zużycie od tego czasu: 1\xa0000 m³").wait_for()
        save(page)

        menu(page, "Pulpit")
        assert "Brakuje: A1 01.2024" in shown(page)
        press(page, "Wpisz")
        type_in(page, value="39,604", unit="MJ/m³")
        save(page), menu(page, "Pulpit"), press(page, "Przelicz"), press(page, "Przelicz")
        press(page, "Wystaw faktury"), press(page, "Wystaw"), press(page, "FV/GAZ/")
        # 11 001 kWh × 13.452 gr + 10.06 zł = 1489.91 zł, and 342.68 zł of VAT.
        assert "Do zapłaty 1 832,59 zł" in downloaded_text(page, "Pobierz PDF")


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
            press(page, "Wystaw korekty"),
            press(page, "Wystaw"),
        )
        text = downloaded_text(page, "Pobierz PDF")
        assert "Dotyczy faktury FV/ENE/2024/00001" in text
        assert "Nadpłata 177,11 zł" in text  # 1783.45 − 1606.34

        page.goto(f"{address}/customers/reading/sheet/?month=01.2024")
        page.keyboard.type("120\n130")
        assert page.locator("output").all_inner_texts() == ["120", "130"]
        page.keyboard.press("Control+Enter")
        page.get_by_text("Zapisane odczyty: 2").wait_for()
