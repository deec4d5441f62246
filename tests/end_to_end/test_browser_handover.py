from tests.browsing import downloaded_text, menu, press, shown, sign_in, type_in


def test_a_point_is_handed_to_a_new_tenant_on_one_reading(installation, page):
    installation.python(
        "from tests.world import *; point({'2024-01-31': 1000}); customer(name='Nowy Najemca');"
        "bill('2024-01', '2024-02-05')"
    )
    with installation.serving() as address:
        sign_in(page, address)
        menu(page, "Punkty poboru"), press(page, "P1"), press(page, "Przekaż punkt")
        type_in(page, last_day="15.02.2024", meter_1="1400")
        page.click(".field-customer .select2, [name=customer] + .select2")
        page.get_by_role("option", name="Nowy Najemca").click()
        with page.expect_navigation():
            page.click("#page-form button[type=submit]")
        assert "01.01.2024–15.02.2024" in shown(page)
        assert "od 16.02.2024" in shown(page)
        assert "M1 15.02.2024 1 400" in downloaded_text(page, "protokół przekazania: Nowy Najemca")
        press(page, "projekt faktury końcowej")
        assert "720,80 zł" in shown(page)  # (400 × 11 × 0.1309 + 10.06) × 1.23
    installation.manage("verify")
