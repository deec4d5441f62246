"""Lockout, the second factor, and the production setting."""

from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import Group, User
from django.db.models import F
from django.test import Client
from django.urls import reverse
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from tests.installation import PASSWORD


@pytest.fixture
def anna(db, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 0  # its pause after a wrong code would make these tests depend on the clock
    user = User.objects.create_user("anna", password=PASSWORD, is_staff=True)
    user.groups.add(Group.objects.get(name="clerk"))
    return user


def sign_in(password=PASSWORD, code="", **meta):
    """Gives the answer's status, and whether the back office then opens."""
    client = Client(**meta)
    answer = client.post(reverse("admin:login"), {"username": "anna", "password": password, "code": code})
    return answer.status_code, is_let_in(client)


def is_let_in(client):
    return client.get(reverse("admin:index")).status_code == 200


def code_of(device, *, steps_ahead=0):
    return f"{totp(device.bin_key, drift=steps_ahead):06}"


IN, REFUSED, LOCKED = (302, True), (200, False), (429, False)


def test_five_wrong_passwords_lock_out_even_the_right_one_for_a_quarter_of_an_hour(anna):
    assert [sign_in("wrong") for _ in range(5)] == [REFUSED] * 4 + [LOCKED]
    assert sign_in() == LOCKED
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert sign_in() == IN


def test_behind_the_proxy_a_lockout_follows_the_address_that_the_proxy_saw(anna, settings):
    settings.BEHIND_PROXY = True
    for claimed in range(5):
        sign_in("wrong", HTTP_X_FORWARDED_FOR=f"198.51.100.{claimed}, 192.0.2.1")
    assert sign_in(HTTP_X_FORWARDED_FOR="192.0.2.1") == LOCKED
    assert sign_in(HTTP_X_FORWARDED_FOR="192.0.2.2") == IN


def test_two_factor_sign_in_is_turned_on_with_a_code_and_then_asks_for_a_fresh_one(anna):
    here, elsewhere, page = Client(), Client(), reverse("admin:two_factor")
    for client in (here, elsewhere):
        client.post(reverse("admin:login"), {"username": "anna", "password": PASSWORD})
    here.get(page)
    here.post(page, {"code": "wrong"})
    assert sign_in() == IN

    device = TOTPDevice.objects.get()
    first = code_of(device)
    here.post(page, {"code": first})
    assert (is_let_in(here), is_let_in(elsewhere)) == (True, False)
    assert sign_in() == sign_in(code=first) == REFUSED
    assert sign_in("wrong", code_of(device, steps_ahead=1)) == REFUSED
    assert sign_in(code=code_of(device, steps_ahead=1)) == IN


def test_wrong_codes_count_towards_the_lockout(anna):
    device = TOTPDevice.objects.create(user=anna, confirmed=True)
    assert [sign_in(code="wrong") for _ in range(5)] == [REFUSED] * 4 + [LOCKED]
    assert sign_in(code=code_of(device)) == LOCKED


def test_turning_two_factor_sign_in_off_takes_a_code(anna):
    device, client = TOTPDevice.objects.create(user=anna, confirmed=True), Client()
    client.post(reverse("admin:login"), {"username": "anna", "password": PASSWORD, "code": code_of(device)})
    client.post(reverse("admin:two_factor"), {"code": "wrong"})
    assert sign_in() == REFUSED
    client.post(reverse("admin:two_factor"), {"code": code_of(device, steps_ahead=1)})
    assert sign_in() == IN


def test_the_production_setting_passes_djangos_deployment_checks(installation):
    said = installation.manage("check", "--deploy", "--fail-level=WARNING", SITE_URL="https://gaz.example.com")
    assert "no issues (0 silenced)" in said


def test_the_production_setting_insists_on_tls_except_for_the_health_check(installation):
    said = installation.python(
        "from django.test import Client\n"
        "plain = Client(HTTP_HOST='127.0.0.1')\n"
        "proxied = Client(HTTP_HOST='127.0.0.1', HTTP_X_FORWARDED_PROTO='https')\n"
        "page = proxied.get('/login/')\n"
        "print(plain.get('/health/').status_code, plain.get('/login/').url, page.status_code)\n"
        "print(page.cookies['csrftoken']['secure'], page['Strict-Transport-Security'])",
        SITE_URL="https://gaz.example.com",
    )
    assert said.splitlines() == [
        "200 https://127.0.0.1/login/ 200",
        "True max-age=31536000; includeSubDomains; preload",
    ]
