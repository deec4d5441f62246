import re
from datetime import timedelta

from django.utils import timezone

from tests.browsing import downloaded_text, menu, press, shown, sign_in, type_in
from tests.installation import wait_until


def test_from_a_customers_complaint_through_a_late_answer_to_the_credit_on_the_next_pdf(
    installation, page, mail_server
):
    installation.python(
        "from tests.world import *; seller(has_portal=True, email='biuro@example.com'); point({'2024-01-31': 1000})"
    )
    with installation.serving(EMAIL_URL=f"smtp://127.0.0.1:{mail_server.port}") as address:
        page.set_viewport_size({"width": 375, "height": 700})
        page.goto(f"{address}/klient/ene/")
        type_in(page, email="k1@example.com")
        press(page, "Wyślij link")
        page.goto(re.search(r"http\S+", wait_until(lambda: mail_server.received)[0].get_content()).group())
        press(page, "Zaloguj się")
        with page.expect_navigation():
            page.click("nav >> text=Sprawy")
        press(page, "Złóż")
        type_in(page, subject="Zła nazwa ulicy", description="Proszę poprawić.")
        press(page, "Wyślij")
        assert "Odpowiemy do" in shown(page)
        assert page.evaluate("document.documentElement.scrollWidth") == 375

        page.set_viewport_size({"width": 1400, "height": 900})
        sign_in(page, address)
        menu(page, "Sprawy"), press(page, "ZG/"), press(page, "Edytuj")
        type_in(page, received_on="04.03.2024")  # it had come by post long before
        press(page, "Zapisz"), press(page, "Odpowiedz")
        type_in(page, outcome="załatwione", text="Poprawiliśmy.", on="21.03.2024")
        press(page, "Odpowiedz")
        assert "3 × 17,09 zł = 51,27 zł" in shown(page)
        press(page, "Odbiorca wnioskuje")
        type_in(page, received_on=f"{timezone.localdate() - timedelta(days=1):%d.%m.%Y}")
        press(page, "Zapisz"), press(page, "Przyznaj lub odmów"), press(page, "Zapisz decyzję")
        assert "przyznajemy Państwu bonifikatę w kwocie 51,27 zł" in downloaded_text(page, "Decyzja o bonifikacie")

        menu(page, "Pulpit"), press(page, "Przelicz")
        press(page, "Wystaw"), press(page, "Wystawione faktury"), press(page, "FV/ENE/")
        text = downloaded_text(page, "Pobierz PDF")
        assert "Bonifikata: zwłoka w odpowiedzi" in text
        assert "Do zapłaty 1 720,39 zł" in text  # (1449.96 − 51.27) × 1.23
