from tests.browsing import downloaded_text, menu, press, save, shown, sign_in, type_in


def add_row(page, inline):
    page.click(f"#{inline}-group .add-row:not(div), #{inline}-group .add-row a")


def test_an_indexed_price_list_is_set_up_and_billed(installation, page, tmp_path):
    installation.python("from tests.world import *; point({'2024-01-31': 1000})")
    rows = "".join(f"SPOT;{day}.01.2024;{'211' if day == 9 else '180'},00\n" for day in range(1, 32))
    (file := tmp_path / "indeks.csv").write_text(f"Indeks;Data;Wartość\n{rows}", encoding="cp1250")
    with installation.serving() as address:
        sign_in(page, address)
        page.goto(f"{address}/tariffs/tariffversion/"), press(page, "Ułóż cennik")
        type_in(page, seller="Energomedia sp. z o.o.", name="Cennik giełdowy", code="spot", valid_from="01.01.2024")
        press(page, "Zapisz")
        add_row(page, "charges")
        type_in(
            page,
            groups__0__code="S",
            groups__0__subscription="150",
            groups__0__index="SPOT",
            groups__0__index_margin="20",
        )
        type_in(
            page,
            charges__0__code="ee",
            charges__0__name="Efektywność",
            charges__0__rate="0,3",
            charges__0__per="gr/kWh",
        )
        save(page), press(page, "Cennik giełdowy")
        assert "3 201,69 zł" in shown(page)  # at the assumed 200 zł/MWh: (11 × 220 + 150 + 33) × 1.23

        menu(page, "Wartości indeksów"), press(page, "Import")
        page.set_input_files("[name=file]", file)
        for _step in ("preview", "import"):
            with page.expect_navigation():
                page.click("#page-form button[type=submit]")
        menu(page, "Punkty poboru"), press(page, "P1")
        page.locator("select[name$='-0-tariff']").select_option(label="spot")
        save(page)
        installation.manage("bill", "--month", "2024-01", "--issue", "--issue-date", "2024-02-05")
        menu(page, "Faktury"), press(page, "FV/")
        text = downloaded_text(page, "PDF")
        assert "indeks 181,00 + marża 20,00" in text
        assert "Do zapłaty 2 944,62 zł" in text  # (11 × 201 + 150 + 33) × 1.23
    installation.manage("verify")
